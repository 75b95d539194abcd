"""Modules from description files, which not every kiosk has."""

from cluster import record
from harness import SOURCE, Daemon, simulated


def test_a_model_that_one_kiosk_lacks_holds_up_nobody(fleet, scratch, b):
    file = scratch / "acme-480.panel"
    file.write_text((SOURCE / "models/hyperpixel4.panel").read_text())
    owner = Daemon(scratch / "a", simulated("acme-480", serial="B1"), ["--model-dir", scratch])
    try:
        coded = record("B1", 120, model="acme-480")
        fleet.add_records("a", [coded, record("B1")])
        assert "pulled 1, skipped 0" in fleet.sync("b", b).stdout
        assert "pulled 1, skipped 0" in fleet.sync("a", owner.start()).stdout
        assert owner.panel().get()["calibration"]["vcom_code"] == 120
        saved = owner.panel().put("/calibration", {"vcom_code": 121})

        # Its records outlast the file, and still reach the fleet.
        file.unlink()
        owner.config.write_text(simulated())
        owner.restart()
        assert "pushed 1, pulled 0, skipped 0" in fleet.sync("a", owner).stdout
        assert saved["id"] in fleet.ids()
        owner.stop()
    finally:
        if owner.process:
            owner.process.kill()


def test_reports_are_in_codes_where_there_are_no_volts(fleet):
    codes = [50, 50, 50, 51, 70]
    fleet.add_records("a", [
        *(record(f"S{i}", code, model="acme-480") for i, code in enumerate(codes)),
        record("S5", None, model="acme-480", source="otp"),
        record("S6", 50, model="acme-480", vcom=-1.2),
        record("T1", 40, model="other"), record("T1", 41, model="other")])
    assert [(row["modules"], row["otp"], row["min"], row["max"]) for row in fleet.report("spread")
            if row["model"] == "acme-480"] == [(2, 1, -1.2, -1.2), (5, 0, 50, 70)]
    assert [(row["serial"], row["vcom"], row["sigmas"]) for row in fleet.report("outliers")] == [
        ("S4", 70, 10)]
    conflict, = fleet.report("conflicts")
    assert {conflict["vcom"], conflict["other_vcom"]} == {40, 41}
