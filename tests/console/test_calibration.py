"""The calibration tab."""

import csv

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from browser import card
from harness import wait_for

VIEW = "panels/front/calibration"
UNNAMED = "[panel front]\nmodel = pd035qx2\nspi = simulated\n"
MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'


def test_a_whole_calibration(console, daemon, front):
    console.open(daemon, VIEW)
    console.click("Raise VCOM")
    console.sees("1.572 V", card("VCOM"))
    console.sees("reverts in 4:5", card("VCOM"))
    console.click("Revert")
    console.sees("1.548 V\nNot calibrated", card("VCOM"))

    front.inject("sensor_dark")
    console.click("Start the search")
    console.sees("Failed: " + wait_for(lambda: front.get("/calibration/search")["error"]))
    front.inject("clear")
    console.click("Start the search")
    console.sees("Best at")
    search = front.get("/calibration/search")
    assert len(console.all('//*[@class="series readings"]/*[@r]')) == len(search["readings"]) > 3
    console.type("Operator", "line 2")
    console.click("Save")
    console.sees(f"Current\n1 {search['vcom']:.3f} V", card("History"))
    record = front.get("/calibration")
    assert (record["method"], record["operator"]) == ("sensor", "line 2")
    assert record["vcom"] == pytest.approx(front.get("/sim")["best_vcom"], abs=0.03)

    front.put("/calibration", {"vcom": 1.0})
    console.click("Restore revision 1")
    console.sees(f"Current\n3 {search['vcom']:.3f} V", card("History"))


@pytest.mark.parametrize("scale", [1, 2.625])
def test_the_pattern_is_unscaled_and_steps_by_key_and_touch(console, daemon, front, scale):
    console.emulate(390, 844, scale)
    console.open(daemon, VIEW)
    console.click("Show the flicker pattern")
    wait_for(lambda: console.script("return document.fullscreenElement"))

    def rows_alternate():
        """On the screen itself, which a screenshot has in device pixels."""
        rows = console.script("""
            const bytes = Uint8Array.from(atob(arguments[0]), (letter) => letter.charCodeAt(0));
            return createImageBitmap(new Blob([bytes])).then((image) => {
                const context = new OffscreenCanvas(1, 600).getContext("2d");
                context.drawImage(image, -20, 0);
                return [...context.getImageData(0, 0, 1, 600).data].filter((_, i) => i % 4 == 0);
            })""", console.driver.get_screenshot_as_base64())
        return rows[0] != rows[1] and rows == rows[:2] * 300

    wait_for(rows_alternate)
    ActionChains(console.driver).send_keys(Keys.DOWN * 3).perform()
    wait_for(lambda: front.get()["calibration"].get("vcom_code") == 116)
    box = console.find('//dialog//*[@aria-label="Raise VCOM"]').rect
    top = box["y"] - console.script("return scrollY")
    for kind, points in ("touchStart", [{"x": box["x"] + 20, "y": top + 20}]), ("touchEnd", []):
        console.driver.execute_cdp_cmd("Input.dispatchTouchEvent",
                                       {"type": kind, "touchPoints": points})
    console.sees("1.501 V", "//dialog")
    console.click("Close")
    wait_for(lambda: not console.all("//dialog"))


def test_a_search_starts_from_the_pattern(console, daemon, front):
    console.emulate(320, 240, 1)
    console.open(daemon, VIEW)
    console.click("Show the flicker pattern")
    wait_for(lambda: console.script("return document.fullscreenElement"))
    daemon.call("POST", front.path + "/calibration/search", {"meter": "external"})
    console.sees("Waiting for a meter", "//dialog")
    console.click("Cancel", "//dialog")
    console.sees("Start the search", "//dialog")
    console.click("Start the search", "//dialog")
    console.sees("Best at", "//dialog")
    assert front.get()["calibration"]["state"] == "trial"
    assert console.find('//dialog//*[@class="bar"]').rect["height"] < 120  # the sensor's place


def test_markup_is_shown_as_text(console, daemon, front):
    serial = "<i>A&amp;B"
    console.open(daemon, VIEW)
    console.enter("Serial", serial)
    console.sees(serial, card("Status"))
    console.click("Lower VCOM")
    console.type("Note", MARKUP)
    console.click("Save")
    console.sees(MARKUP, card("History"))
    assert front.get("/calibration")["note"] == MARKUP
    assert not console.all("//main//*[self::img or self::b or self::i]")
    console.click("Panels")
    console.sees(serial, card("front"))


def test_an_import_is_previewed_first(console, daemon, front, tmp_path):
    def choose(name, text):
        (tmp_path / name).write_text(text)
        console.named("File").send_keys(str(tmp_path / name))

    console.open(daemon, VIEW)
    assert console.named("Allow older rows").rect["width"] < 60  # a switch, and not a slider
    choose("bad.csv", "serial,vcom\nA1,1.5\nB2,15\n")
    console.sees("3 vcom\n15 is out of range", card("Import"))
    assert not console.all(card("Import") + "//button")

    choose("good.csv", "S/N;VCOM;Shelf\nA1;1,5;x\n000417;1,454;y\n")
    console.sees("2 rows: 2 to add, 0 already stored.")
    console.sees("pd035qx2 000417 1 1.454 V")
    console.sees("left out: Shelf")
    assert daemon.get("/calibrations")["calibrations"] == []
    console.click("Import 2 records")
    console.sees("Imported 2 records.")
    console.sees("1.501 V", card("History"))
    assert len(daemon.get("/calibrations")["calibrations"]) == 2


def test_a_swap_made_elsewhere_clears_what_was_the_old_modules(console, daemon, front):
    console.open(daemon, VIEW)
    console.enter("Serial", "AAA")
    console.sees("AAA", card("Status"))
    console.sees("Stored, and sent to the chip.", card("Module"))
    console.click("Start the search")
    console.sees("Best at")
    front.put("/module", {"serial": "BBB"})
    console.sees("No search has run")
    wait_for(lambda: console.value("Serial") == "BBB")


def test_a_level_that_must_wait_for_the_search_says_so(console, daemon, front):
    daemon.call("POST", front.path + "/calibration/search", {"meter": "external"})
    console.open(daemon, VIEW)
    console.enter("Backlight value", "30")
    console.sees("30 % applies when the search")
    console.sees("30 %, lit at 100 %")
    console.click("Cancel")
    wait_for(lambda: console.value("Backlight value") == "30")
    assert "applies when" not in console.find("//main").text


def test_a_save_says_whether_the_chip_has_it(console, daemon, front):
    console.open(daemon, VIEW)
    console.click("Raise VCOM")
    console.click("Save")
    console.sees("Stored.", card("VCOM"))
    front.put("/calibration", {"vcom": 1.454})
    front.inject("bus_error", count=1000)
    console.click("Restore revision 1")
    console.sees("stored, but not on the chip yet: ", card("History"))
    front.inject("clear")
    wait_for(lambda: "not on the chip" not in console.find(card("History")).text)


@pytest.mark.parametrize("config", [UNNAMED])
def test_the_serial_is_asked_for_first_and_a_save_stays_with_its_module(console, daemon, front):
    console.emulate(360, 740)
    console.open(daemon, VIEW)
    assert console.named("Serial").rect["y"] < console.named("Raise VCOM").rect["y"]
    console.click("Raise VCOM")
    console.sees("On trial", card("VCOM"))
    console.sees("give the module's serial first", card("VCOM"))
    console.find('//button[.="Save"][@aria-disabled="true"]')

    console.enter("Serial", "AAA")
    console.sees("Not calibrated", card("VCOM"))
    console.click("Raise VCOM")
    console.click("Save")
    console.sees("Stored.", card("VCOM"))
    console.enter("Serial", "BBB")
    console.sees("Not calibrated", card("VCOM"))
    text = console.find(card("VCOM")).text
    assert "Stored" not in text and "serial first" not in text


def test_a_closed_kiosk_is_lit_for_the_search(console, daemon, front):
    daemon.call("PATCH", front.path + "/policy", {"hours": "24/7 off", "trust_clock": True})
    console.open(daemon, VIEW)
    console.sees("Simulated chip: asleep")
    console.click("Start the search")
    console.sees("dark", card("Automatic search"))
    console.click("Light it for an hour")
    wait_for(lambda: "dark" not in console.find(card("Automatic search")).text)
    assert "Light it" not in console.find(card("VCOM")).text
    console.click("Start the search")
    console.sees("Best at")
    console.click("Save")
    console.sees("Current", card("History"))
    assert front.get()["control"]["until"]
    console.click("Back to automatic")
    wait_for(lambda: front.get()["power"]["state"] == "standby")


def test_every_modules_records_are_exported(console, daemon, front, tmp_path):
    front.put("/calibration", {"vcom": 1.454})
    front.put("/module", {"serial": "B2"})
    front.put("/calibration", {"vcom": 1.548})
    console.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                   {"behavior": "allow", "downloadPath": str(tmp_path)})
    console.open(daemon, VIEW)
    console.click("Export all records")
    file = tmp_path / "calibrations.csv"
    text = wait_for(lambda: file.exists() and file.read_text("utf-8-sig"))
    assert [(row["serial"], row["vcom"]) for row in csv.DictReader(text.splitlines())] == [
        ("A1", "1.454"), ("B2", "1.548")]
