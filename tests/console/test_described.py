"""Modules from description files."""

import pytest

from browser import card
from harness import simulated, wait_for


def module(name):
    return pytest.mark.parametrize("config", [simulated(name)], ids=[name])


@module("hyperpixel2r")
def test_registers_are_found_and_written_as_bytes(console, daemon, front):
    console.emulate(390, 844)
    console.open(daemon, "panels/front")
    console.click("About this model")
    console.sees("not been tried on glass")
    console.click("Registers")
    gamma = "02 13 1B 0D 10 05 08 07 07 24 04 11 0E 2C 33 1D"
    assert console.value("10:B0 value") == gamma
    assert console.script("return document.documentElement.scrollWidth") == 390

    console.enter("10:B0 value", gamma.replace("1D", "1e"))
    wait_for(lambda: front.get("/sim")["registers"]["10:B0"] == gamma.replace("1D", "1E"))
    console.type("Find a register", "11:b0")
    wait_for(lambda: "10:B0" not in console.find(card("Advanced")).text)
    console.enter("11:B0 value", "60")
    wait_for(lambda: front.get("/sim")["registers"]["11:B0"] == "60")


@module("hyperpixel4")
def test_vcom_in_codes_is_searched_and_saved(console, daemon, front):
    console.open(daemon, "panels/front/calibration")
    code = front.get()["calibration"]["vcom_code"]
    console.click("Raise VCOM")
    console.sees(f"code {code + 1}", card("VCOM"))
    console.click("Save")
    console.sees(f"code {code + 1}", card("History"))
    console.click("Start the search")
    console.sees("VCOM (code)", card("Automatic search"))


@module("ltk035c5444t")
def test_negative_volts_and_a_pattern_of_choice(console, daemon, front):
    front.put("/calibration", {"vcom": -1.2})
    console.open(daemon, "panels/front/calibration")
    console.sees("−1.200 V", card("History"))
    console.named("Pattern for inversion").send_keys("2-dot")
    console.click("Show the flicker pattern")
    reds = console.script("""
        const { data } = arguments[0].getContext("2d").getImageData(0, 0, 1, 4);
        return [data[0], data[4], data[8], data[12]]""", console.find("//dialog//canvas"))
    assert reds[0] == reds[1] != reds[2] == reds[3]


@module("hyperpixel2r")
def test_the_diagram_follows_the_marks(console, daemon, front):
    console.open(daemon, "panels/front/sequence")
    console.sees("wake, light: it took")
    front.power("standby")
    console.sees("Dark, sleep: it took")
    front.power("on")
    console.sees("Wake, light: it took")


@module("hyperpixel2r")
def test_the_live_state_is_saved_as_a_module_file(console, daemon, front):
    front.set(vcom=1.1)
    console.open(daemon, "panels/front")
    console.script("URL.createObjectURL = (file) => "
                   "{ file.text().then((text) => { window.saved = text; }); return '#'; };"
                   "HTMLAnchorElement.prototype.click = () => {};")
    console.click("Registers")
    console.click("Save as a module file")
    assert "send = B1 50\n" in wait_for(lambda: console.script("return window.saved"))
