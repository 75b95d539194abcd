"""Records between real daemons and a real server, through swaps, crashes and restores."""

import contextlib
import shutil
import signal
import subprocess

import pytest

from cluster import FLEET, environment, record
from harness import wait_for

VCOM_REGISTER = 0x1E


def save(daemon, vcom, **more):
    return daemon.panel().put("/calibration", {"vcom": vcom, **more})


def fit(daemon, serial):
    daemon.panel().put("/module", {"serial": serial})


def load(daemon, records):
    daemon.call("POST", "/calibrations", {"calibrations": records})


def current(daemon):
    return daemon.panel().get("/calibration")


def summary(pushed, pulled, skipped=0):
    return f"pushed {pushed}, pulled {pulled}, skipped {skipped}\n"


def test_a_calibration_follows_its_module(fleet, a, b):
    b.panel().power("on")
    saved = save(a, 1.45, lot="007", note='Größe "1"\n\\\'; --', flicker_percent=0.8)
    fit(a, "A2")
    save(a, 1.6)
    assert fleet.sync("a", a).stdout == summary(2, 0)

    fit(b, "A1")
    assert b.panel().chip(VCOM_REGISTER) & 0x7F != saved["vcom_code"]
    assert fleet.sync("b", b).stdout == summary(0, 1)
    wait_for(lambda: b.panel().chip(VCOM_REGISTER) & 0x7F == saved["vcom_code"])
    assert b.get("/calibrations")["calibrations"] == [saved]
    assert [(row["kiosk"], row["serial"], row["calibration"]) for row in fleet.report("inventory")
            ] == [("a", "A2", "stored"), ("b", "A1", "stored")]
    for role, daemon in ("a", a), ("b", b):
        assert fleet.sync(role, daemon).stdout == summary(0, 0)


def test_two_sites_keep_both_records_and_agree(fleet, a, b):
    fit(b, "A1")
    rivals = sorted([save(a, 1.45), save(b, 1.6)], key=lambda saved: saved["id"])
    for role, daemon in ("a", a), ("b", b), ("a", a):
        fleet.sync(role, daemon)
    for daemon in a, b:
        assert len(daemon.get("/calibrations")["calibrations"]) == 2
        assert current(daemon) == rivals[1]
    [conflict] = fleet.report("conflicts")
    assert [conflict["other_id"], conflict["id"]] == [rival["id"] for rival in rivals]

    settled = save(a, 1.5)
    fleet.sync("a", a)
    fleet.sync("b", b)
    assert current(b) == settled
    assert fleet.report("conflicts") == []


@pytest.mark.parametrize("order", ["abab", "baba"])
def test_two_sites_agree_on_a_sheet_that_both_imported(fleet, a, b, order):
    fit(b, "A1")
    save(a, 1.6)
    save(a, 1.62)
    for daemon in a, b:
        daemon.call("POST", "/calibrations", b"model,serial,vcom_code\npd035qx2,A1,112\n")
    assert current(a)["id"] == current(b)["id"]
    assert (current(a)["revision"], current(b)["revision"]) == (3, 1)
    for role in order:
        fleet.sync(role, {"a": a, "b": b}[role])
    assert current(a) == current(b)
    assert current(b)["vcom_code"] == 112
    assert len(fleet.ids()) == 4


def test_the_time_of_a_record_plays_no_part(fleet, a):
    newest = record(revision=2, measured_at="2001-01-01T00:00:00Z")
    fleet.add_records("b", [newest, record(code=100, measured_at="2020-01-01T00:00:00Z")])
    fleet.sync("a", a)
    assert current(a)["id"] == newest["id"]


def test_a_restored_kiosk_loses_nothing_and_skips_nothing(fleet, a, scratch):
    save(a, 1.4)
    a.stop()
    shutil.copytree(a.database.parent, scratch / "image")
    a.start()
    lost, last = save(a, 1.45), record("X1")
    load(a, [last])
    fleet.sync("a", a)

    a.stop()
    shutil.rmtree(a.database.parent)
    shutil.copytree(scratch / "image", a.database.parent)
    a.start()
    # As many rows as before, and the same last one: that would fool a cursor, even with its id.
    new = record("X2")
    load(a, [new])
    load(a, [last])
    assert fleet.sync("a", a).stdout == summary(1, 1)
    assert new["id"] in fleet.ids()
    assert current(a) == lost


def test_a_restored_server_gets_everything_again(fleet, template, a):
    saved = save(a, 1.45)
    fleet.sync("a", a)
    fleet.stop()
    fleet.copy_from(template).start()
    assert fleet.sync("a", a).stdout == summary(1, 0)
    assert fleet.ids() == {saved["id"]}


def test_pages_with_a_receipt_are_not_sent_again(fleet, a):
    load(a, [record(f"S{i}") for i in range(1500)])
    assert fleet.sync("a", a).stdout == summary(1500, 0)
    writes = "SELECT xmin FROM paneld.receipt ORDER BY page"
    before = fleet.sql(writes).split()
    save(a, 1.45)
    assert fleet.sync("a", a).stdout == summary(1, 0)
    assert [old == new for old, new in zip(before, fleet.sql(writes).split())] == [True, False]


def test_a_long_history_is_pulled_whole(fleet, a):
    fleet.add_records("b", [record(revision=i + 1) for i in range(1100)])
    assert fleet.sync("a", a).stdout == summary(0, 1100)
    assert current(a)["revision"] == 1100


@contextlib.contextmanager
def sync_held_at(fleet, daemon, statement):
    """A sync that waits for the locks of an open transaction."""
    holder = subprocess.Popen(fleet.psql_command(), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              text=True, env=environment())
    with holder:
        print(f"BEGIN; {statement}; SELECT 'held';", file=holder.stdin, flush=True)
        assert holder.stdout.readline() == "held\n"
        with subprocess.Popen([FLEET, "sync", "--database", fleet.conninfo("a")], text=True,
                              stderr=subprocess.PIPE,
                              env=environment(PANELD_URL=daemon.url)) as sync:
            try:
                wait_for(lambda: fleet.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
                yield sync
            finally:
                sync.kill()


@pytest.mark.parametrize("victim", ["sync", "server"])
@pytest.mark.parametrize("statement, arrived", [
    ("INSERT INTO paneld.receipt VALUES ('a', 1, '')", 1001),
    ("LOCK paneld.backlight", 2501),
], ids=["records", "inventory"])
def test_a_kill_midway(fleet, a, victim, statement, arrived):
    records, theirs = [record(f"S{i}") for i in range(2500)], record()
    load(a, records)
    fleet.add_records("b", [theirs])
    with sync_held_at(fleet, a, statement) as sync:
        if victim == "sync":
            sync.kill()
        else:
            fleet.stop(signal.SIGQUIT)
            assert sync.wait(60) == 1
            assert "safe to run this again" in sync.stderr.read()
            fleet.start()
        assert len(fleet.ids()) == arrived
        assert fleet.sql("SELECT count(*) FROM paneld.kiosk") == "0"

    fleet.sync("a", a)
    assert fleet.ids() == {each["id"] for each in [*records, theirs]}
    assert current(a)["id"] == theirs["id"]
    assert len(fleet.report("inventory")) == 1
    assert fleet.sync("a", a).stdout == summary(0, 0)


def test_a_record_that_the_daemon_refuses_holds_up_no_other(fleet, a):
    good = [record(revision=1), record(revision=3)]
    bad = [record(revision=2, code=9999), record(revision=4, from_a_newer_daemon=True)]
    fleet.add_records("b", good + bad)
    result = fleet.sync("a", a, status=3)
    assert result.stdout == summary(0, 2, 2)
    assert all(each["id"] in result.stderr for each in bad)
    assert current(a)["id"] == good[1]["id"]
    assert len(fleet.report("inventory")) == 1


def test_a_record_that_the_fleet_refuses_holds_up_no_other(fleet, a):
    records = [record(f"S{i}") for i in range(5)]
    load(a, records)
    fleet.add_records("b", [records[2] | {"vcom_code": 99}])
    result = fleet.sync("a", a, status=3)
    assert result.stdout == summary(4, 0, 1)
    assert records[2]["id"] in result.stderr and "different record" in result.stderr
    assert fleet.sync("a", a, status=3).stdout == summary(0, 0, 1)


def test_the_highest_revision_that_the_fleet_takes_can_be_superseded(fleet, a):
    load(a, [record("other", revision=10**9)])
    assert "the revision is too high" in fleet.sync("a", a, status=3).stderr
    fleet.add_records("b", [record(revision=10**6 + 1)])
    fleet.sync("a", a, status=3)
    saved = a.panel().put("/calibration", {"vcom": 1.45})
    assert fleet.sync("a", a, status=3).stdout == summary(1, 0, 1)
    assert saved["revision"] == 10**6 + 2 and saved["id"] in fleet.ids()


def test_without_a_daemon_a_kiosk_stays_quiet(fleet, scratch):
    result = fleet.run("a", "sync", "--url", f"unix:{scratch}/none", status=1)
    assert "cannot reach paneld" in result.stderr
    assert fleet.sql("SELECT count(*) FROM paneld.kiosk") == "0"
