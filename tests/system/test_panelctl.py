import json
import os
import pty
import re
import shlex
import subprocess

import pytest

from harness import PANELCTL, SOURCE, simulated, wait_for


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
        assert (b"\033[32mon" in os.read(master, 4096)) is expected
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
    "sim front clear", "resume", "metrics",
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


@pytest.mark.parametrize("line, expected", [
    ("panelctl po", ["power"]),
    ("panelctl preset a", ["apply"]),
    ("panelctl power ", ["front"]),
    ("panelctl --json power front o", ["off", "on"]),
    ("panelctl set front dither=true fl", ["flip_x=", "flip_y="]),
    ("panelctl set front clock_edge=", ["falling", "rising"]),
    ("panelctl reg front R1", ["R16h", "R17h", "R1Eh"]),
    ("panelctl preset apply front ", ["default"]),
    ("panelctl trace front --v", ["--vcd"]),
])
def test_bash_completion(daemon, line, expected):
    script = ('. "$1"; COMP_LINE=$2; COMP_POINT=${#2}; _panelctl "$3"; '
              'printf "%s\\n" "${COMPREPLY[@]}"')
    found = subprocess.check_output(
        ["bash", "-c", script, "-", SOURCE / "client/panelctl/completion/panelctl", line, PANELCTL],
        env={**os.environ, "PANELD_URL": daemon.url}, text=True)
    assert found.split() == expected
