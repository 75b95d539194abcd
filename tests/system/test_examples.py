"""The files that the bring-up guide tells its reader to install."""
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
