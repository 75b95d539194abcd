"""What the tests that run on every model know of each, and how they look at its simulator."""

import pytest

from harness import simulated, wait_for

MODELS = ["pd035qx2", "pd050qx1", "a030dw01", "acx567akm", "tx09d200vm0bpa"]
# Those whose chip can be read, given `readback = yes`.
READABLE = ["pd035qx2", "a030dw01", "acx567akm"]
# The models with an adjustable VCOM, and two levels that lie on a code and are not the default.
VCOMS = {"pd035qx2": (1.454, 1.407), "pd050qx1": (3.55, 3.81), "a030dw01": (0.62, 0.48)}

# A setting that an operator may change, and that the simulator's picture has under the same name.
EVERYDAY = {
    "pd035qx2": {"contrast": 2},
    "pd050qx1": {"invert": True},
    "a030dw01": {"contrast": 2},
    "acx567akm": {"flip_x": True},
    "tx09d200vm0bpa": {"invert": True},
}
# Settings that only a technician may change.
DRIVE = {
    "pd035qx2": {"input": "serial-rgb", "clock_edge": "falling"},
    "pd050qx1": {"input": "serial-rgb", "charge_share": False},
    "a030dw01": {"input": "yuv720", "led_current": 10},
    "acx567akm": {"input": "rgb18", "colour_order": "bgr"},
    "tx09d200vm0bpa": {"off_wait": 0},
}
# An address that none of the datasheets lists.
UNLISTED = 0x09
# A periodic check that is enabled, but never comes within a test.
RARELY = 3600


def section(model, name="front", **keys):
    """As simulated(), with `set_` and `register_` for the keys that have a dot."""
    dotted = {key.replace("set_", "set.", 1).replace("register_", "register.", 1): value
              for key, value in keys.items()}
    return simulated(model, name, **dotted)


def lit(start, model, **keys):
    panel = start(section(model, **keys)).panel()
    panel.power("on")
    return panel


def standing_by(start, model, **keys):
    """Its registers are on the chip, without the wait for the light."""
    panel = start(section(model, start="standby", **keys)).panel()
    panel.power("standby")
    return panel


def restart(panel, config=None, state="standby"):
    if config is not None:
        panel.daemon.config.write_text(config)
    panel.daemon.restart()
    return panel.power(state)


def force(panel, address, value):
    return panel.put(f"/registers/0x{address:02x}?force=true", {"value": value})


def settings(panel):
    return panel.get("/settings")["settings"]


def registers(panel):
    return panel.get("/sim")["registers"]


def holds(whole, part):
    return {key: whole[key] for key in part} == part


def shows(panel, picture=()):
    """The glass is lit, and has the video on it."""
    chip = panel.get("/sim")
    return chip["backlight"] > 0 and holds(chip["picture"], {"shown": True, **dict(picture)})


def await_picture(panel, picture=()):
    wait_for(lambda: shows(panel, picture) and panel.get()["power"]["state"] == "on", timeout=10)


def assert_vcom(panel, volts):
    """Both on the glass and in the status."""
    found = panel.get("/sim")["vcom"], panel.get()["calibration"]["vcom"]
    assert found == pytest.approx((volts, volts), abs=0.001)


def health(daemon):
    return daemon.get("/health")["status"]
