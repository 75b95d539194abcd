"""A panel's live state, saved as a module file."""

import pytest

from described import LISTS, WAKE, bank, fitted, module, on_chip, save, write
from glass import restart
from harness import simulated


def restart_from_file(panel, scratch):
    """Users' changes are taken back first, so that only the file can bring them again."""
    text = panel.daemon.ctl("describe", "front").stdout
    panel.put("/preset", {"name": "default"})
    save(scratch, text)
    restart(panel)
    panel.power("on")
    return text


@pytest.mark.parametrize("controller", ["st7701s", "nv3052c", "ili9806e", "st7789v", "otm8009a"])
def test_the_file_leaves_the_chip_as_the_panel_had_it(start, scratch, controller):
    panel = fitted(start, scratch, module(controller))
    before = panel.get("/sim")
    panel.set(flip_x=True, invert=True)
    panel.put("/calibration/trial", {"step": 3})
    tuned = panel.get("/sim")
    assert tuned["registers"] != before["registers"]
    restart_from_file(panel, scratch)
    again = panel.get("/sim")
    assert (again["registers"], again["picture"]) == (tuned["registers"], tuned["picture"])
    assert panel.get()["calibration"]["state"] == "none"


def test_a_register_keeps_its_place_and_the_rest_of_the_file_its_text(start, scratch):
    original = module(more="; the end\n")
    panel = fitted(start, scratch, original.replace("\n", "\r\n"))
    panel.set(vcom=1.1)  # 0.1 V and 80 steps of 12.5 mV
    assert panel.get("/description").decode() == original.replace("B1 43", "B1 50")


def test_what_the_list_lacks_comes_at_its_end(start, scratch):
    panel = fitted(start, scratch, module(init=[*bank(0x11), "B0 60", *bank(0), *WAKE]))
    assert "B1" not in panel.daemon.ctl("describe", "front").stdout
    panel.set(vcom=0.9)  # the reset value, 40
    assert write(panel, "10:E5", "01 02", force=True).status == 200
    restart_from_file(panel, scratch)
    assert (on_chip(panel, "11:B1"), on_chip(panel, "10:E5")) == ("40", "01 02")
    assert panel.get("/sim")["page"] == 0


def test_the_timing_follows_a_polarity(start, scratch):
    panel = fitted(start, scratch, module(init=LISTS["st7701s"], timing={"hsync-active": 0}))
    panel.set(hsync_polarity="positive")
    assert "hsync-active = 1\n" in restart_from_file(panel, scratch)
    assert panel.get("/timing")["hsync-active"] == 1


def test_a_built_in_model_has_no_file(start):
    result = start(simulated()).ctl("describe", "front", check=False)
    assert result.returncode == 1 and "is built in" in result.stderr and not result.stdout
