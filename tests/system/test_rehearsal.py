"""--simulate with a real board's configuration."""

import pytest

from harness import simulated, wait_for

BUS = "/dev/spidev9.9"
LINES = {"line.reset": "LCD_RESET", "line.shut": "LCD_SHUT"}


def rehearse(start, model="pd035qx2", **keys):
    panel = start(simulated(model, spi=BUS, **keys), "--simulate").panel()
    panel.power("on")
    return panel


@pytest.mark.parametrize("backlight, dimmable, light", [
    ("gpio:LCD_BL", False, 100), ("pwm:chip:0", True, 30), ("class:lcd", True, 30),
    ("none", False, 100)])
def test_only_a_dimmer_dims(start, backlight, dimmable, light):
    panel = rehearse(start, backlight=backlight, **LINES)
    assert panel.put("/backlight", {"percent": 30})["backlight"]["dimmable"] == dimmable
    assert panel.get("/sim")["backlight"] == light
    panel.power("off")
    assert panel.get("/sim")["backlight"] == (100 if backlight == "none" else 0)


def test_strapped_rails_and_assumed_video_never_switch(start):
    panel = rehearse(start, backlight="gpio:LCD_BL", **LINES)
    assert panel.get("/sim")["picture"]["shown"]
    panel.wire()
    panel.power("off")
    assert panel.wire() == ["light=0", "shut=1", "reset=0"]
    assert panel.get("/sim")["powered"] and panel.get("/sim")["video"]


@pytest.mark.parametrize("model", ["a030dw01", "tx09d200vm0bpa"])
def test_a_module_with_nothing_but_its_bus_lights(start, model):
    panel = rehearse(start, model, backlight="gpio:LCD_BL")
    assert panel.get("/sim")["picture"]["shown"]
    assert not any("=" in word and "light" not in word for word in panel.wire())


def test_only_a_watched_signal_is_missed(start):
    blind, watching = (rehearse(start, backlight="gpio:LCD_BL", video=video, **LINES)
                       for video in ("assumed", "drm:DPI-1"))
    blind.inject("video_loss")
    watching.inject("video_loss")
    wait_for(lambda: watching.get()["power"]["state"] == "standby")
    assert blind.get()["power"]["state"] == "on"


def test_there_is_no_sensor_or_dac_unless_one_is_named(start):
    refused = rehearse(start, **LINES).request("POST", "/calibration/search")
    assert refused.status == 409 and "no light sensor" in refused.body["detail"]
    pins = {f"line.{pin}": pin for pin in "vcc1 vcc2 vdda gamma vee vgg reset".split()}
    panel = rehearse(start, "pd050qx1", video="gpio:VIDEO", backlight="gpio:BL", **pins)
    assert panel.get()["calibration"]["state"] == "unsupported"
