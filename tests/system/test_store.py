import contextlib
import signal
import sqlite3
import subprocess
import uuid

from harness import simulated, wait_for


def rows(daemon, sql):
    with contextlib.closing(sqlite3.connect(daemon.database)) as database:
        return database.execute(sql).fetchall()


def test_a_saved_vcom_is_on_the_chip_before_the_light_after_sigkill(front):
    record = front.put("/calibration", {"vcom": 1.45, "note": "'); DROP TABLE calibration;--"})
    assert uuid.UUID(record["id"]).version == 4
    assert (record["vcom"], record["vcom_code"], record["revision"]) == (1.454, 115, 1)
    assert record["drive"] == {"vlcd63": 4.71, "vcom_amplitude": 5.899}
    front.set(vcom=1.3)

    front.daemon.restart(signal.SIGKILL)
    front.seen = 0
    assert front.power("on")["calibration"] == {"state": "stored", "vcom": 1.454}
    wire = front.wire()
    assert wire[wire.index("70001E") + 1] == "7200F3"
    assert wire.index("7200F3") < wire.index("shut=0")
    assert front.get("/calibration") == record


def test_a_swapped_module_never_gets_its_predecessors_value(front):
    front.put("/calibration", {"vcom": 1.454})
    assert front.put("/module", {"serial": "007"})["calibration"]["state"] == "none"
    assert front.chip(0x1E) == 0xF7
    assert front.request("GET", "/calibration").status == 404

    front.daemon.restart(signal.SIGKILL)
    status = front.power("on")
    assert (status["module"]["serial"], status["calibration"]["state"]) == ("007", "none")
    assert front.chip(0x1E) == 0xF7
    assert front.put("/module", {"serial": "A1"})["calibration"]["vcom"] == 1.454


def test_an_edited_serial_overrules_the_one_from_the_api(front):
    front.put("/module", {"serial": "B2"})
    for serial in "C3", "A1":
        front.daemon.config.write_text(simulated(serial=serial))
        front.daemon.restart()
        assert front.get()["module"]["serial"] == serial


def test_trials_otp_and_history(front):
    front.set(vcom=1.454)
    assert front.get()["calibration"]["state"] == "trial"
    assert front.request("DELETE", "/calibration/trial").body["calibration"]["state"] == "none"
    front.set(vcom=1.5)
    assert front.put("/calibration", {})["vcom_code"] == 117
    otp = front.put("/calibration", {"source": "otp"})
    assert (otp["revision"], otp["source"], otp["vcom"]) == (2, "otp", None)
    assert not front.chip(0x1E) & 0x80

    page = front.daemon.get("/calibrations?model=pd035qx2&serial=A1&limit=1")
    assert [record["revision"] for record in page["calibrations"]] == [1]
    assert front.daemon.get(f"/calibrations?after={page['next']}") == {
        "calibrations": [otp], "next": None}


def test_calibration_needs_a_serial_and_an_adjustable_vcom(start):
    daemon = start(simulated(serial=None) + simulated("tx09d200vm0bpa", "side", start="off"))
    for name, cause in ("front", "serial"), ("side", "factory"):
        reply = daemon.panel(name).request("PUT", "/calibration", {"vcom": 1.5})
        assert reply.status == 409 and cause in reply.body["detail"]
    assert daemon.panel("side").get()["calibration"]["state"] == "unsupported"


def test_settings_are_saved_unasked_and_at_the_stop(front):
    front.set(contrast=2)
    front.put("/backlight", {"percent": 30})
    front.put("/backlight", {"percent": 0})
    wait_for(lambda: rows(front.daemon, "SELECT * FROM panel WHERE backlight_percent = 30"))
    front.daemon.restart(signal.SIGKILL)
    assert front.power("on")["backlight"]["percent"] == 30
    assert front.chip(0x0A) == 0x4010

    front.daemon.put("/models/pd035qx2/presets/day", {"settings": {"brightness": 2}})
    front.put("/preset", {"name": "day"})
    front.daemon.restart()
    assert front.power("on")["preset"] == "day"
    assert front.chip(0x0A) == 0x4110


def test_another_model_in_the_slot_starts_from_its_own_defaults(front):
    front.set(flip_x=True)
    front.put("/module", {"serial": "B2"})
    front.daemon.config.write_text(simulated("tx09d200vm0bpa", start="off"))
    front.daemon.restart()
    assert front.get("/settings")["settings"]["flip_x"] is False
    assert front.get()["module"]["serial"] == "A1"


def test_the_file_is_marked_and_has_one_user(daemon):
    assert rows(daemon, "PRAGMA journal_mode") == [("wal",)]
    assert rows(daemon, "PRAGMA application_id") == [(int.from_bytes(b"pnld", "big"),)]
    second = subprocess.run(daemon.command, capture_output=True, text=True, timeout=30)
    assert second.returncode == 1 and "in use" in second.stderr
    assert daemon.get("/health")["status"] == "ok"
