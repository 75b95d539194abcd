import json
import os
import pty
import re
import shlex
import subprocess

import pytest

from harness import BUILD, PANELCTL, SOURCE, simulated, wait_for


def commands():
    overview = subprocess.check_output([PANELCTL, "--help"], text=True)
    table = overview.split("Commands:\n")[1].split("\n\n")[0]
    return [re.match(r"  ([a-z]+(?: [a-z]+\b)?)", line)[1] for line in table.splitlines()]


def test_the_everyday_commands_reach_the_chip(front):
    ctl = front.daemon.ctl
    assert ctl("backlight", "front", "60").stdout == ""
    assert re.search(r"contrast +1.25 ", ctl("set", "front", "CON=1.3", "flip_x=true").stdout)
    assert (front.chip(0x0A), front.chip(0x01), front.get("/sim")["backlight"]) == (
        0x400A, 0x2300, 60)
    ctl("set", "front", "BR=code:0x10", "contrast=.5")
    assert front.chip(0x0A) == 0x1004

    ctl("preset", "save", "front", "day")
    ctl("reg", "front", "R0Ah", "0x4008")
    ctl("reg", "front", "0x08=00CEh", "R02h=0", "--force")
    assert (front.chip(0x0A), front.chip(0x08), front.chip(0x02)) == (0x4008, 0xCE, 0)
    ctl("preset", "apply", "front", "day")
    assert front.chip(0x0A) == 0x1004

    ctl("module", "front", "007")
    ctl("calibration", "save", "front", "1.454", "--note", "5")
    record = json.loads(ctl("calibration", "history", "front", "--json").stdout)["calibrations"][0]
    assert (record["serial"], record["vcom_code"], record["note"]) == ("007", 115, "5")
    ctl("power", "front", "off")
    assert front.get("/sim")["powered"] is False


def test_tables_are_aligned_and_decode_fields(front):
    heading, row = front.daemon.ctl("status").stdout.splitlines()
    assert row[heading.index("POWER"):].startswith("on ")
    assert row[heading.index("CALIBRATION"):].startswith("none, 1.548 V")
    assert re.search(r"CON\[4:0\] +8 +contrast = 1\n", front.daemon.ctl("reg", "front").stdout)


def test_exit_codes(front, scratch):
    def failure(*args):
        result = front.daemon.ctl(*args, check=False)
        assert result.stdout == ""
        return result.returncode, result.stderr

    assert failure("set", "front", "contrast=9") == (
        1, "panelctl: contrast: 9 is out of range; allowed: 0 to 3.875\n")
    assert failure("get", "front", "colour")[0] == 1
    for usage in (["power", "front"], ["frob"], ["preset"], ["status", "a", "b"], [],
                  ["status", "--force"], ["set", "front", "contrast"], ["--url", "x", "status"]):
        assert failure(*usage)[0] == 2, usage
    assert failure("--url", f"unix:{scratch}/none", "status")[0] == 3
    front.inject("bus_error")
    assert failure("reg", "front", "R0Ah", "0x4008")[0] == 4


def test_colour_only_on_a_terminal_and_never_from_users(front):
    assert "\033" not in front.daemon.ctl("status").stdout
    assert "\033" not in front.daemon.ctl("get", "front", "\033[2J", check=False).stderr
    for no_colour, expected in ("", True), ("1", False):
        master, slave = pty.openpty()
        subprocess.run([PANELCTL, "--url", front.daemon.url, "status"], stdout=slave, check=True,
                       env={**os.environ, "TERM": "xterm", "NO_COLOR": no_colour})
        shown = b""
        while shown.count(b"\n") < 2:
            shown += os.read(master, 4096)
        assert (b"\033[32mon" in shown) is expected
        os.close(master)
        os.close(slave)


def test_every_command_is_in_the_manual_and_has_examples():
    manual = (SOURCE / "docs/panelctl.md").read_text()
    for command in commands():
        assert f"`{command}" in manual
        text = subprocess.check_output([PANELCTL, *command.split(), "--help"], text=True)
        assert f"panelctl {command}" in text.split("Examples:")[1]


@pytest.mark.parametrize("line", [
    "status", "status front", "health", "power front on", "backlight front", "get front vcom",
    "set front dither=false", "reg front", "reg front R0Ah", "preset list front",
    "preset show pd035qx2 default", "preset save pd035qx2 a contrast=2 --backlight 5",
    "module front", "calibration save front otp", "calibration revert front", "models",
    "models a030dw01", "timing front", "timing a030dw01 --input yuv640 --format dts",
    "gamma front", "trace front --last 3", "trace front --vcd", "diagnostics front", "sim front",
    "sim front clear", "sim front slow_bus 0", "resume", "metrics", "policy front",
    "policy front dim_after_s=5m", "policy preview front", "activity front", "release front",
    "environment front", "environment front lux=5",
])
def test_prints_for_people_and_as_json(start, line):
    daemon = start(simulated(start="standby"))
    plain = daemon.ctl(*shlex.split(line)).stdout
    assert not plain.startswith("{")
    assert isinstance(json.loads(daemon.ctl(*shlex.split(line), "--json").stdout), dict)


def test_metrics_and_the_openapi_document(daemon):
    subprocess.run(["promtool", "check", "metrics"], input=daemon.ctl("metrics").stdout, text=True,
                   check=True)
    assert "paneld_power_state{" in daemon.ctl("metrics").stdout
    assert json.loads(daemon.ctl("openapi").stdout) == json.loads(
        (SOURCE / "schema/openapi.json").read_text())


def test_timing_round_trip(daemon, scratch):
    mode = scratch / "mode.json"
    mode.write_text(daemon.ctl("timing", "acx567akm", "--json").stdout)
    daemon.ctl("timing", "acx567akm", "--check", mode)
    result = daemon.ctl("timing", "front", "--input", "serial-rgb", "--check", mode, check=False)
    assert result.returncode == 1 and "hactive is 320, below the minimum of 960" in result.stdout


def test_a_panels_timing_is_checked_against_its_own_input(front, scratch):
    front.set(input="serial-rgb")
    timing = json.loads(front.daemon.ctl("timing", "front", "--json").stdout)
    del timing["input"]
    (scratch / "mode.json").write_text(json.dumps(timing))
    front.daemon.ctl("timing", "front", "--check", scratch / "mode.json")


@pytest.mark.parametrize("command", ["timing", "preset list", "calibration history"])
def test_a_mistyped_panel_is_answered_with_the_panels(daemon, command):
    result = daemon.ctl(*command.split(), "frnt", check=False)
    assert result.returncode == 1 and "front" in result.stderr and "a030dw01" in result.stderr


def test_suspend_keeps_the_target(front):
    front.daemon.ctl("suspend")
    assert front.get()["power"] == {"state": "off", "target": "on"}
    assert front.request("PUT", "/power", {"state": "blank"}).status == 409
    front.daemon.ctl("resume")
    wait_for(lambda: front.get()["power"]["state"] == "blank")


def test_a_suspension_shows(front):
    def outputs():
        return [front.daemon.ctl(*line.split()).stdout
                for line in ("status", "status front", "health")]

    assert not any("suspended" in output for output in outputs())
    front.daemon.ctl("suspend")
    table, one, health = outputs()
    assert "off -> on (suspended)" in table and "off -> on (suspended)" in one
    assert health == "ok (suspended)\n"


def test_a_warning_shows_and_leaves_the_health_ok(start):
    daemon = start(simulated() + simulated(name="back", serial="B2"))
    swap = daemon.ctl("module", "back", "A1").stdout
    warning, = daemon.panel("back").get()["health"]["warnings"]
    assert f"warning: {warning}\n" in swap
    assert re.search(f"Warning +{re.escape(warning)}\n", daemon.ctl("status", "back").stdout)
    for command in "status", "health":
        assert f"warning: panel back: {warning}\n" in daemon.ctl(command).stdout


def test_the_output_shows_where_it_is_not_the_level(front):
    front.daemon.ctl("backlight", "front", "30")
    assert front.daemon.ctl("backlight", "front").stdout == "30%\n"
    front.daemon.call("POST", front.path + "/calibration/search", {"meter": "external"})
    assert front.daemon.ctl("backlight", "front").stdout == "30% (output 100%)\n"
    front.power("off")
    assert front.daemon.ctl("backlight", "front").stdout == "30% (dark)\n"


@pytest.mark.parametrize("line, vcom_register", [
    ("set front vcom=1.454", 0xF3), ("reg front R0Dh=0x123A R0Eh=0x3000 R1Eh=0x00EF", 0xEF)])
def test_a_trial_comes_with_the_command_that_keeps_it(front, scratch, line, vcom_register):
    socket = scratch / "it's $HOME"
    socket.symlink_to(front.daemon.socket)
    assert "trial" not in front.daemon.ctl("set", "front", "contrast=2").stdout
    shown = front.daemon.ctl(*line.split(), "--url", f"unix:{socket}").stdout
    vcom = front.get()["calibration"]["vcom"]
    assert re.search(rf"on trial at {vcom} V, and reverts in (300|2\d\d) s", shown)

    subprocess.run(shown.split("To keep it: ")[1], shell=True, check=True,
                   env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}",
                        "PANELD_URL": f"unix:{scratch}/none"})
    assert front.get()["calibration"] == {"state": "stored", "vcom": vcom}
    assert front.chip(0x1E) == vcom_register


@pytest.mark.parametrize("line", ["calibration save front 1.454", "module front B2"])
def test_what_is_stored_is_told_apart_from_what_is_on_the_chip(front, line):
    ctl = front.daemon.ctl
    assert ctl("module", "front", "C3").stdout.endswith("\nStored, and sent to the chip.\n")
    assert ctl("calibration", "save", "front", "1.5").stdout.endswith("\nStored.\n")
    front.inject("bus_error", count=1000)
    last = ctl(*line.split()).stdout.splitlines()[-1]
    assert re.search("[Ss]tored, but not on the chip yet: the simulated bus failed", last)
    front.inject("clear")


@pytest.mark.parametrize("line, expected", [
    ("panelctl po", ["policy", "power"]),
    ("panelctl policy ", ["front", "preview"]),
    ("panelctl policy preview ", ["front"]),
    ("panelctl policy front dim", ["dim_after_s=", "dim_percent="]),
    ("panelctl policy front closed_state=", ["blank", "off", "standby"]),
    ("panelctl environment front ", ["celsius=", "lux="]),
    ("panelctl backlight front r", ["restore"]),
    ("panelctl preset a", ["apply"]),
    ("panelctl power ", ["front"]),
    ("panelctl --json power front o", ["off", "on"]),
    ("panelctl set front dither=true fl", ["flip_x=", "flip_y="]),
    ("panelctl set front clock_edge=", ["falling", "rising"]),
    ("panelctl reg front R1", ["R16h", "R17h", "R1Eh"]),
    ("panelctl preset apply front ", ["default"]),
    ("panelctl show front ", ["card", "flicker", "grey"]),
    ("panelctl sim front sl", ["slow_bus"]),
    ("panelctl trace front --v", ["--vcd"]),
])
def test_bash_completion(daemon, line, expected):
    script = ('. "$1"; COMP_LINE=$2; COMP_POINT=${#2}; _panelctl "$3"; '
              'printf "%s\\n" "${COMPREPLY[@]}"')
    found = subprocess.check_output(
        ["bash", "-c", script, "-", SOURCE / "client/panelctl/completion/panelctl", line, PANELCTL],
        env={**os.environ, "PANELD_URL": daemon.url}, text=True)
    assert found.split() == expected
