import json
import os
import pty
import signal
import struct
import subprocess
import zlib

import pytest

from harness import PANELCTL, simulated, wait_for

UP, DOWN = b"\033[A", b"\033[B"


@pytest.mark.parametrize("model, step", [("pd035qx2", 0.0236), ("pd050qx1", 0.01),
                                         ("a030dw01", 0.02)])
def test_the_search_leaves_the_best_vcom_on_trial(start, model, step):
    panel = start(simulated(model)).panel()
    panel.power("on")
    result = panel.request("POST", "/calibration/search").body
    chip = panel.get("/sim")
    assert chip["vcom"] == pytest.approx(result["vcom"], abs=0.001)
    # On a loaded machine the samples come late; test-search.c has the real figure.
    assert result["vcom"] == pytest.approx(chip["best_vcom"], abs=3 * step)
    assert (result["otp"] is not None) == (model == "pd035qx2")
    assert panel.get()["calibration"]["state"] == "trial"
    record = panel.put("/calibration", {})
    assert (record["method"], record["flicker_percent"]) == ("sensor", result["flicker_percent"])


def test_auto_shows_progress_and_saves_if_asked(front):
    result = front.daemon.ctl("calibrate", "front", "--auto", "--save", "--operator", "line 1")
    assert " 3: " in result.stderr and "OTP value" in result.stdout
    assert front.get("/calibration")["operator"] == "line 1"

    front.inject("sensor_saturated")
    result = front.daemon.ctl("calibrate", "front", "--auto", check=False)
    assert result.returncode == 1 and "saturated" in result.stderr
    assert front.get()["calibration"]["state"] == "stored"


def test_the_advice_for_a_closed_kiosk_without_a_serial_works(start):
    daemon = start("[panel front]\nmodel = pd035qx2\nspi = simulated\n"
                   "policy.hours = 24/7 off\npolicy.trust_clock = yes\n")
    said = daemon.ctl("calibrate", "front", "--auto", check=False).stderr
    commands = [line.split(": panelctl ")[1] for line in said.splitlines() if ": panelctl " in line]
    assert "Closed" in said and len(commands) == 2
    for command in commands:
        daemon.ctl(*command.split())
    assert "panelctl" not in daemon.ctl("calibrate", "front", "--auto", "--save").stderr
    assert daemon.panel().get("/calibration")["serial"] == "SERIAL"


def test_a_users_meter(front):
    meter = 'echo "$(( (${PANELD_VCOM_CODE:-100} - 108) ** 2 ))" | awk "{ print sqrt(\\$1) + 1 }"'
    result = front.daemon.ctl("calibrate", "front", "--meter", f"bash -c '{meter}'", "--json")
    found = json.loads(result.stdout)
    assert (found["vcom_code"], found["otp"]) == (108, {"flicker_percent": 9, "good_enough": False})
    assert front.chip(0x1E) == 0x80 | 108
    front.daemon.ctl("calibration", "revert", "front")

    for command, cause in ("exit 7", "status 7"), ("echo -31 dB", "not in dB"), ("echo 4", "flat"):
        result = front.daemon.ctl("calibrate", "front", "--meter", command, check=False)
        assert result.returncode == 1 and cause in result.stderr
        assert (front.chip(0x1E), front.get()["calibration"]["state"]) == (0xF7, "none")


@pytest.fixture
def by_eye(front):
    """panelctl calibrate on a terminal, two steps down and one up from the default."""
    keyboard, terminal = pty.openpty()
    process = subprocess.Popen([PANELCTL, "--url", front.daemon.url, "calibrate", "front"],
                               stdin=terminal, stdout=terminal, stderr=terminal)
    wait_for(lambda: front.get()["calibration"]["state"] == "trial")
    os.write(keyboard, DOWN + DOWN)
    wait_for(lambda: front.chip(0x1E) == 0xF5)
    os.write(keyboard, UP)
    wait_for(lambda: front.chip(0x1E) == 0xF6)
    yield process, keyboard
    process.kill()
    os.close(keyboard)
    os.close(terminal)


def test_by_eye_enter_saves(front, by_eye):
    process, keyboard = by_eye
    os.write(keyboard, b"\r")
    assert process.wait(30) == 0
    record = front.get("/calibration")
    assert (record["vcom_code"], record["method"]) == (118, "eye")


@pytest.mark.parametrize("ending", ["escape", signal.SIGINT, signal.SIGKILL])
def test_by_eye_anything_else_reverts(front, by_eye, ending):
    process, keyboard = by_eye
    if ending == "escape":
        os.write(keyboard, b"\033")
    else:
        process.send_signal(ending)
    assert process.wait(30) != 0
    wait_for(lambda: front.get()["calibration"]["state"] == "none")
    assert front.chip(0x1E) == 0xF7


@pytest.mark.parametrize("event", ["restart", "swap", "off"])
def test_by_eye_ends_when_its_trial_does(front, by_eye, event):
    {"restart": front.daemon.restart, "off": lambda: front.power("off"),
     "swap": lambda: front.put("/module", {"serial": "B2"})}[event]()
    assert by_eye[0].wait(30) != 0
    assert front.get()["calibration"]["state"] == "none"


def test_by_eye_saves_no_value_that_another_has_set(front, by_eye):
    process, keyboard = by_eye
    front.put("/calibration/trial", {"step": -10})
    os.write(keyboard, b"\r")
    assert process.wait(30) == 1
    assert front.daemon.get("/calibrations")["calibrations"] == []


def test_a_result_goes_with_its_module(front):
    assert front.request("POST", "/calibration/search").body["state"] == "done"
    front.put("/module", {"serial": "B2"})
    search = front.get("/calibration/search")
    assert (search["state"], search["readings"], search["otp"]) == ("idle", [], None)


def test_a_search_takes_details_only_to_save_them(front):
    result = front.daemon.ctl("calibrate", "front", "--auto", "--lot", "K7", check=False)
    assert result.returncode == 2 and "--save" in result.stderr


def test_an_interrupted_search_says_so(front):
    meter = "kill -INT $PPID; echo 1"
    result = front.daemon.ctl("calibrate", "front", "--meter", meter, check=False)
    assert result.returncode == 1 and "nothing was saved" in result.stderr


def test_stepping_stops_at_the_limit(front):
    assert front.put("/calibration/trial", {"step": -100})["calibration"]["vcom_code"] == 79
    status = front.put("/calibration/trial", {"step": 100, "timeout_s": 60})["calibration"]
    assert status["vcom_code"] == 127 and 0 < status["trial_seconds_left"] <= 60


def test_rolling_back_appends_a_record(front):
    front.put("/calibration", {"vcom": 1.454, "drive": {"vcom_amplitude": 5.5}, "lot": "L1"})
    front.put("/calibration", {"source": "otp"})
    front.daemon.ctl("calibration", "rollback", "front", "1")
    first, _, third = front.daemon.get("/calibrations")["calibrations"]
    assert (third["revision"], third["method"], third["lot"]) == (3, "rollback", "L1")
    assert (third["vcom_code"], third["drive"]) == (first["vcom_code"], first["drive"])
    assert front.chip(0x1E) == 0x80 | first["vcom_code"]
    assert front.request("PUT", "/calibration", {"revision": 9}).status == 404


def rows_of(png):
    """The first six bytes of each row of an 8-bit RGB PNG, unfiltered."""
    width, height = struct.unpack(">II", png[16:24])
    at = png.index(b"IDAT")
    data = zlib.decompress(png[at + 4:at + 4 + int.from_bytes(png[at - 4:at], "big")])
    rows, above = [], [0] * 6
    for start in range(0, len(data), 1 + 3 * width):
        row = []
        for x, byte in enumerate(data[start + 1:start + 7]):
            a, b, c = (row[x - 3], above[x], above[x - 3]) if x >= 3 else (0, above[x], 0)
            paeth = min((a, b, c), key=lambda guess: abs(a + b - c - guess))
            row.append((byte + (0, a, b, (a + b) // 2, paeth)[data[start]]) % 256)
        rows.append(above := row)
    return (width, height), rows


def test_the_pattern_suits_the_inversion(start, scratch):
    daemon = start(simulated(start="off") + simulated("pd050qx1", "dots", start="off"))
    daemon.ctl("calibration", "pattern", "front", scratch / "p.png")
    assert rows_of((scratch / "p.png").read_bytes()) == ((320, 240), [[128] * 6, [0] * 6] * 120)
    daemon.panel().set(drive_inversion="frame")
    assert rows_of(daemon.panel().get("/calibration/pattern"))[1] == [[128] * 6] * 240
    assert rows_of(daemon.panel("dots").get("/calibration/pattern"))[1][:2] == [
        [128, 0] * 3, [0, 128] * 3]


def test_a_refused_pattern_leaves_files_alone(start, scratch):
    daemon = start(simulated(start="off"))
    (scratch / "old.png").write_text("kept")
    for name, inversion in ("old.png", "plaid"), ("new.png", ""):
        result = daemon.ctl("calibration", "pattern", "front", scratch / name,
                            "--inversion", inversion, check=False)
        assert result.returncode == 1 and "allowed: frame, line" in result.stderr
    assert (scratch / "old.png").read_text() == "kept"
    assert not (scratch / "new.png").exists()


def test_without_a_dac_or_a_sensor(start):
    daemon = start(simulated("pd050qx1", dac="none") + simulated(name="bare", sensor="none"))
    assert daemon.panel().power("on")["calibration"]["state"] == "unsupported"
    assert "no dac" in daemon.panel().request("PATCH", "/settings", {"vcom": 3.6}).body["detail"]
    daemon.panel("bare").power("on")
    assert "no light sensor" in daemon.panel("bare").request(
        "POST", "/calibration/search").body["detail"]
