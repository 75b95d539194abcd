"""The overview, and a panel's settings, plots and simulator."""

import re

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from browser import card, eventually
from harness import simulated, wait_for

MODELS = ["pd050qx1", "a030dw01", "acx567akm", "tx09d200vm0bpa"]
EVERY_MODEL = simulated() + "".join(simulated(model, model) for model in MODELS)


def setting(panel, name):
    return panel.get("/settings")["settings"][name]


def test_power_and_backlight(console, daemon, front):
    state = card("front") + '//*[@role="status"]'
    console.open(daemon)
    console.click("Off")
    wait_for(lambda: console.find(state).text == "Off")
    assert not front.get("/sim")["powered"]
    front.power("on")
    wait_for(lambda: console.find(state).text == "On")
    console.named("Backlight").send_keys(Keys.LEFT * 3)
    console.sees("97 %, lit")
    assert front.get("/sim")["backlight"] == 97


def test_settings_reach_the_chip_and_its_picture(console, daemon, front):
    def corner():
        return console.script("""return [...document.querySelector("canvas").getContext("2d")
                                            .getImageData(5, 5, 1, 1).data].slice(0, 3)""")

    console.open(daemon, "panels/front")
    console.sees("showing video")
    assert corner() == [191, 191, 191]
    console.named("Flip X").click()
    wait_for(lambda: corner() == [32, 32, 191])
    console.enter("Contrast value", "1.26")
    wait_for(lambda: corner() == [40, 40, 239])
    wait_for(lambda: console.value("Contrast value") == "1.25")
    console.named("Brightness").send_keys(Keys.RIGHT)
    wait_for(lambda: corner() == [42, 42, 241])
    console.click("Drive settings")
    console.named("Clock edge").send_keys("f")
    wait_for(lambda: setting(front, "clock_edge") == "falling")
    console.click("Inject a fault")
    console.click("Video loss")
    wait_for(lambda: corner() == [0, 0, 0])
    console.click("Clear faults")
    wait_for(lambda: corner() == [42, 42, 241])


def test_a_refusal_appears_beside_its_control(console, daemon, front):
    console.open(daemon, "panels/front")
    console.enter("Contrast value", "9")
    reason = front.request("PATCH", "/settings", {"contrast": 9}).body["detail"]
    assert console.refusal("Contrast") == reason
    assert console.value("Contrast value") == "1"
    console.enter("Contrast value", "2")
    wait_for(lambda: reason not in console.find("//main").text)


def test_events_disturb_neither_a_drag_nor_typing(console, daemon, front):
    console.open(daemon, "panels/front")
    slider = console.named("Contrast")
    ActionChains(console.driver).click_and_hold(slider).move_by_offset(40, 0).perform()
    dragged = console.value("Contrast value")
    wait_for(lambda: setting(front, "contrast") == float(dragged) > 2)
    front.set(contrast=0.5, brightness=10)
    wait_for(lambda: console.value("Brightness value") == "10")
    assert console.value("Contrast value") == dragged
    ActionChains(console.driver).release().perform()
    wait_for(lambda: setting(front, "contrast") == float(console.value("Contrast value")))

    console.type("Brightness value", "4")
    front.set(contrast=3, brightness=20)
    wait_for(lambda: console.value("Contrast value") == "3")
    assert console.value("Brightness value") == "4"
    assert console.driver.switch_to.active_element == console.named("Brightness value")


def test_presets(console, daemon, front):
    front.set(contrast=2)
    console.open(daemon, "panels/front")
    console.enter("Save the settings as", "night")
    wait_for(lambda: console.value("Preset") == "night")
    front.set(contrast=1)
    console.click("Apply")
    console.sees("In use: night")
    assert setting(front, "contrast") == 2
    console.click("Delete")
    console.driver.switch_to.alert.accept()
    wait_for(lambda: console.value("Preset") == "default")
    assert len(daemon.get("/models/pd035qx2/presets")["presets"]) == 1


def test_registers_and_gamma_follow_a_change(console, daemon, front):
    def curve():
        return eventually(lambda: console.find('//*[@class="series positive"]/*')
                          .get_attribute("points"))

    console.open(daemon, "panels/front")
    before = curve()
    console.click("Gamma settings")
    console.named("Gamma p top").send_keys(Keys.END)
    wait_for(lambda: curve() != before)
    console.click("Registers")
    console.sees("CON[4:0] = 8")
    console.enter("R0Ah value", "0x400a")
    console.sees("CON[4:0] = 10\ncontrast: 1.25")
    assert front.chip(0x0a) == 0x400a
    console.enter("R1Eh value", "0x00ef")
    console.sees("R1Eh is on trial")


def test_the_timing_diagram_shows_only_the_last_sequence(console, daemon, front):
    diagram = '//*[@aria-label="Timing diagram"]'
    console.open(daemon, "panels/front/sequence")
    console.click("As a list")
    front.power("off")
    console.sees("vdd low")
    assert "vdd high" not in console.find("//table").text
    front.power("on")
    console.sees("backlight 100 %")
    steps = console.find("//table").text
    assert "vdd high" in steps and "vdd low" not in steps

    *_, woken, lit = front.get("/trace?refresh=false")["events"]
    label = re.search(r"([\d.]+) (m?s) backlight", steps)
    waited_us = float(label[1]) * {"ms": 1e3, "s": 1e6}[label[2]]
    assert waited_us == pytest.approx(lit["us"] - woken["us"], rel=0.01)
    console.sees(f"{label[1]} {label[2]}", diagram)


@pytest.mark.parametrize("config", [EVERY_MODEL], ids=["every model"])
def test_every_view_of_every_model_fits_a_phone(console, daemon):
    console.emulate(390, 844)
    for name in ["front", *MODELS]:
        for tab, title in ("", "Picture"), ("calibration", "VCOM"), ("sequence", "Last power"):
            console.open(daemon, f"panels/{name}/{tab}")
            console.find(f'//main[contains(.//h1, "{name}")]//h2[starts-with(., "{title}")]')
            console.script("""
                for (const fold of document.querySelectorAll("details")) fold.open = true""")
            console.sees("Simulated chip" if tab else "] = ")
            assert console.script("return document.documentElement.scrollWidth") == 390, name
            assert not console.all('//*[@class="refusal"][text()]')


@pytest.mark.parametrize("config", [simulated("pd050qx1")], ids=["standby by SPI alone"])
def test_a_sequence_that_moves_no_line_is_found(console, daemon, front):
    front.power("standby")
    console.open(daemon, "panels/front/sequence")
    console.click("As a list")
    console.sees("backlight 0 %")
    assert "vcc1" not in console.find("//table").text


@pytest.mark.parametrize("config", [simulated() + simulated(name="back", serial="B2")], ids=["two"])
def test_warnings_and_a_suspension_come_and_go(console, daemon, front):
    console.open(daemon)
    console.sees("100 %, lit", card("front"))
    daemon.panel("back").put("/module", {"serial": "A1"})
    warning, = daemon.panel("back").get()["health"]["warnings"]
    console.sees(warning, card("back"))
    daemon.panel("back").put("/module", {"serial": "B2"})
    wait_for(lambda: warning not in console.find(card("back")).text)

    for suspended in True, False:
        daemon.put("/suspend", {"suspended": suspended})
        for name in "front", "back":
            wait_for(lambda: ("Suspended" in console.find(card(name)).text) == suspended)
