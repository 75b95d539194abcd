"""A chip that has lost its state, on boards with and without a read path and a reset line."""

import signal

import pytest

from described import (LISTS, NAME, bank, commands, events, fitted, module, on_chip, save, sent,
                       timed)
from glass import RARELY, await_picture, registers, section, shows
from harness import simulated, wait_for

OFTEN = 0.1


def bare(start, scratch, text, **keys):
    """Lit, on a board that has only the bus, a backlight and a switch for the video."""
    config = section(NAME, spi="/dev/spidev9.9", backlight="gpio:LCD_BL", video="gpio:LCD_EN",
                     **keys)
    panel = start(config, "--simulate", "--model-dir", save(scratch, text)).panel()
    panel.power("on")
    return panel


def await_checks(panel, count=2):
    """Returns the events since the last call, once that many checks have sent something."""
    found = []

    def enough():
        found.extend(events(panel))
        times = [event["us"] for event in found if event.get("refresh")]
        return times and times[-1] - times[0] > (count - 0.5) * OFTEN * 1e6

    wait_for(enough)
    return found


@pytest.mark.parametrize("controller", ["st7701s", "nv3052c", "st7789v"])
def test_a_chip_that_can_be_read_is_found_reset_and_restored(start, scratch, controller):
    panel = fitted(start, scratch, module(controller), readback="yes", refresh_interval_s=OFTEN)
    panel.set(colour_order="bgr")
    panel.put("/calibration/trial", {"step": 3})
    panel.put("/calibration", {})
    before = registers(panel)
    events(panel)
    checks = await_checks(panel)
    assert "9c" in [event.get("rx") for event in checks]
    assert all(command.startswith("FF") for _, command in timed(checks))
    assert panel.get()["health"]["recoveries"] == 0

    panel.inject("esd")
    wait_for(lambda: panel.get()["health"]["recoveries"])
    await_picture(panel)
    assert (registers(panel), panel.get()["health"]["recoveries"]) == (before, 1)


def test_a_chip_that_can_be_read_is_restored_without_a_reset_line(start, scratch):
    panel = bare(start, scratch, module(), readback="yes", refresh_interval_s=OFTEN)
    before = registers(panel)
    panel.inject("garble")
    panel.inject("esd")
    wait_for(lambda: panel.get()["health"]["recoveries"])
    await_picture(panel)
    assert registers(panel) == before


def test_lit_glass_is_never_rewritten_blind_but_a_wake_mends_it(start, scratch):
    config = section(NAME, refresh_interval_s=OFTEN) + simulated(name="clock",
                                                                 refresh_interval_s=OFTEN)
    daemon = start(config, "--model-dir", save(scratch, module()))
    panel, clock = daemon.panel(), daemon.panel("clock")
    clock.power("on")
    panel.power("on")
    before = registers(panel)
    events(panel)
    panel.inject("esd")
    events(clock)
    await_checks(clock, 3)
    assert events(panel) == [] and not shows(panel)

    panel.power("standby")
    panel.power("on")
    assert shows(panel) and registers(panel) == before


def test_replay_repeats_the_list_with_todays_values_and_without_its_resets(start, scratch):
    init = ["01", 120, "28", "10", *LISTS["st7701s"]]
    panel = fitted(start, scratch, module(init=init), replay="yes", refresh_interval_s=OFTEN)
    panel.set(flip_x=True)
    panel.put("/calibration", {"vcom": 1.1})
    before = registers(panel)
    events(panel)
    replayed = {command for _, command in timed(await_checks(panel, 4))}
    assert replayed == set(commands(LISTS["st7701s"])) - {"B1 43", "C7 00"} | {"B1 50", "C7 04"}

    panel.inject("esd")
    wait_for(lambda: shows(panel) and registers(panel) == before)


def test_in_standby_only_sleep_in_is_repeated(start, scratch):
    panel = fitted(start, scratch, module(), refresh_interval_s=OFTEN)
    panel.power("standby")
    events(panel)
    assert {command for _, command in timed(await_checks(panel))} == {*bank(0), "10"}


@pytest.mark.parametrize("own", [[], ["01", 120]], ids=["added", "the list's"])
def test_without_a_reset_line_there_is_one_software_reset_on_page_0(start, scratch, own):
    found = sent(bare(start, scratch, module(init=[*own, *LISTS["st7701s"]])))
    # Before that, a panel whose state is unknown is taken down.
    first = found.index("01")
    assert found[first - 1:first] == bank(0) and found.count("01") == 1
    assert first < found.index("C0 3B 00")


@pytest.mark.parametrize("controller", ["st7701s", "nv3052c", "ili9806e", "otm8009a"])
def test_any_previous_state_ends_in_the_same_registers(start, scratch, controller):
    panel = bare(start, scratch, module(controller), refresh_interval_s=RARELY)
    before = registers(panel)
    for seed in 1, 2:
        panel.power("off")
        assert panel.inject("garble", count=seed)["registers"] != before
        panel.power("on")
        assert registers(panel) == before and shows(panel) and not panel.get("/sim")["page"]


@pytest.mark.parametrize("controller", ["st7701s", "nv3052c", "ili9806e"])
def test_a_chip_that_is_left_on_another_page_still_goes_to_sleep(start, scratch, controller):
    panel = fitted(start, scratch, module(controller))
    seeds = iter(range(1, 100))
    wait_for(lambda: panel.inject("garble", count=next(seeds))["page"])
    panel.power("standby")
    assert (panel.get("/sim")["awake"], panel.get("/sim")["page"]) == (False, 0)


def test_a_failed_write_and_a_kill_lose_nothing(start, scratch):
    panel = fitted(start, scratch, module())
    panel.put("/calibration", {"vcom": 1.1})
    panel.inject("bus_error")
    assert panel.request("PATCH", "/settings", {"flip_x": True}).status == 503
    wait_for(lambda: panel.request("PUT", "/power", {"state": "on"}).status == 200)
    assert (on_chip(panel, "10:C7"), panel.get("/sim")["page"]) == ("04", 0)
    panel.daemon.restart(signal.SIGKILL)
    panel.power("on")
    assert on_chip(panel, "11:B1") == "50"
