"""The reports, on fleets whose answers are known."""

import csv
import io
import json

import pytest

from cluster import record, run_fleet


def panel(serial, hours=0, state="stored", name="front"):
    return {"name": name, "model": "pd035qx2", "calibration": {"state": state},
            "module": {"serial": serial, "backlight_hours": hours, "backlight_life_hours": 20000}}


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_spread_and_outliers_are_of_current_records(fleet):
    volts = [1.48, 1.49, 1.5, 1.5, 1.51, 1.52, 1.5]
    fleet.add_records("a", [
        *(record(f"S{i}", vcom=vcom, lot="L1") for i, vcom in enumerate(volts)),
        record("S6", vcom=1.2, revision=2),
        record("S7", None, source="otp", lot="L1"),
        record("T1", vcom=1.2, lot="L2"),
    ])
    assert fleet.report("spread") == [
        {"model": "pd035qx2", "lot": "L1", "modules": 8, "otp": 1, "min": 1.2, "median": 1.5,
         "max": 1.52, "mean": 1.4571, "stddev": 0.1141},
        {"model": "pd035qx2", "lot": "L2", "modules": 1, "otp": 0, "min": 1.2, "median": 1.2,
         "max": 1.2, "mean": 1.2, "stddev": None}]
    assert columns(fleet.report("outliers"), "serial", "sigmas") == [("S6", -15)]
    assert fleet.report("outliers", "--sigmas=16") == []


def test_records_that_agree_are_no_conflict(fleet):
    fleet.add_records("a", [record("S1"), record("S1"), record("S2"), record("S2", 111)])
    assert columns(fleet.report("conflicts"), "serial") == [("S2",)]


def test_uncalibrated_modules(fleet):
    fleet.add_records("a", [record("S2"), record("S4")])
    states = {"S1": "none", "S2": "none", "S3": "trial", "S4": "trial", "S5": "unsupported"}
    fleet.call("a", "set_inventory",
               [panel(serial, state=state, name=serial) for serial, state in states.items()])
    assert columns(fleet.report("uncalibrated"), "serial", "in_fleet") == [
        ("S1", False), ("S2", True), ("S3", False)]


def test_backlight_hours_add_up_over_kiosks_and_restores(fleet):
    for hours in 9000, 10000, 10000, 4000, 4500:  # restored before the fourth
        fleet.call("a", "set_inventory", [panel("S1", hours)])
    fleet.call("a", "set_inventory", [panel(None, 17000)])
    fleet.call("b", "set_inventory", [panel("S1", 8000, name="rear"), panel(None, 2000)])
    assert columns(fleet.report("backlights"), "kiosk", "serial", "hours", "life_percent") == [
        ("b", "S1", 18500, 92.5)]
    assert columns(fleet.report("backlights", "--life-percent=50"), "hours") == [(18500,), (17000,)]


def test_quiet_kiosks(fleet, a):
    fleet.sync("a", a)
    assert columns(fleet.report("quiet"), "kiosk", "synced_at") == [("b", None)]
    fleet.sql("UPDATE paneld.kiosk SET synced_at = now() - interval '30 hours'")
    assert columns(fleet.report("quiet"), "kiosk") == [("b",), ("a",)]
    assert columns(fleet.report("quiet", "--quiet-hours=31"), "kiosk") == [("b",)]
    fleet.sync("a", a)
    assert columns(fleet.report("quiet"), "kiosk") == [("b",)]


def test_formats(fleet):
    formulas = ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "'x"]
    plain = ['a,"b"', "\x1b[2J", "007"]
    fleet.add_records("a", [record(f"S{i}", vcom=-1.5, lot=lot)
                            for i, lot in enumerate(formulas + plain)])

    def report(*args):
        return fleet.run("reader", "report", *args).stdout

    rows = list(csv.DictReader(io.StringIO(report("spread", "--format=csv"))))
    assert {row["lot"] for row in rows} == {"'" + lot for lot in formulas} | set(plain)
    assert set(columns(rows, "min", "stddev")) == {("-1.5", "")}
    rows = list(csv.DictReader(io.StringIO(report("--format=csv"))))
    assert columns(rows[-3:], "report", "kiosk") == [("spread", ""), ("quiet", "a"), ("quiet", "b")]
    assert list(json.loads(report("--format=json"))) == [
        "spread", "outliers", "conflicts", "uncalibrated", "backlights", "quiet"]
    table = report()
    assert "\x1b" not in table and "Modules with rival records: none" in table
    assert table.splitlines()[1].split()[:3] == ["MODEL", "LOT", "MODULES"]


@pytest.mark.parametrize("args, cause", [
    ([], "command is missing"), (["push"], "unknown command"), (["init", "x"], "unexpected"),
    (["report", "x"], "allowed: spread"), (["report", "--format=xml"], "table, csv or json"),
    (["report", "--sigmas=-1"], "number"), (["report", "--sigmas"], "value is missing"),
    (["init", "--format=csv"], "does not take"), (["init", "--x"], "unknown option"),
])
def test_usage(scratch, args, cause):
    assert cause in run_fleet(*args, status=2, PGHOST=scratch).stderr
