"""The files that the bring-up guides tell their readers to install."""
import re
import subprocess

from harness import PANELD, SOURCE

EXAMPLES = SOURCE / "docs/examples"
CONFIG = EXAMPLES / "pi4-pd035qx2.conf"


def output(*command):
    result = subprocess.run(command, capture_output=True, text=True, timeout=30)
    assert result.returncode == 0, result.stderr
    return result


def test_the_configuration_is_valid():
    output(PANELD, "--check-config", "--config", CONFIG)


def test_the_configuration_lights_a_simulated_panel(start):
    panel = start(CONFIG.read_text(), "--simulate").panel()
    for state in ("on", "off", "on"):
        panel.power(state)
        assert panel.get("")["power"]["state"] == state


def test_the_overlay_compiles_and_has_the_models_timing(scratch, daemon):
    overlay = scratch / "overlay.dtbo"
    compiled = output("dtc", "-@", "-O", "dtb", "-o", overlay, EXAMPLES / "pi4-pd035qx2.dts")
    assert compiled.stderr == ""

    node = "/fragment@0/__overlay__/pd035qx2/panel-timing"
    names = output("fdtget", "-p", overlay, node).stdout.split()
    timing = daemon.get("/models/pd035qx2/timing")
    assert len(names) == 13
    for name in names:
        assert int(output("fdtget", overlay, node, name).stdout) == timing[name], name


HYPERPIXEL = EXAMPLES / "pi-hyperpixel4.conf"
HYPERPIXEL_BOOT = EXAMPLES / "pi-hyperpixel4.config.txt"


def test_the_hyperpixels_configuration_lights_a_simulated_panel(start):
    output(PANELD, "--check-config", "--config", HYPERPIXEL)
    panel = start(HYPERPIXEL.read_text(), "--simulate").panel()
    for state in ("on", "off", "on"):
        panel.power(state)
        assert panel.get("")["power"]["state"] == state


def test_the_hyperpixels_boot_lines_have_the_models_timing(daemon):
    timing = daemon.ctl("timing", "hyperpixel4", "--format", "rpi").stdout
    assert HYPERPIXEL_BOOT.read_text().endswith(f"\n{timing}dtparam=rgb666-padhi\n")


def test_the_hyperpixels_pins_are_those_of_the_kernels_overlay():
    pins = dict(re.findall(r"^([\w.]+) = .*GPIO(\d+)$", HYPERPIXEL.read_text(), re.MULTILINE))
    assert pins == {"line.cs": "18", "line.sck": "27", "line.mosi": "26", "backlight": "19"}
    assert re.findall(r"^gpio=(.*)", HYPERPIXEL_BOOT.read_text(), re.MULTILINE) == [
        f"{pins['line.cs']},{pins['line.sck']}=ip,pu", f"{pins['backlight']}=op,dl"]
