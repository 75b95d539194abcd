"""The reason for a screen's state, and the Schedule tab."""

from urllib.parse import quote

import pytest
from selenium.webdriver.common.keys import Keys

from browser import card, eventually
from harness import simulated, wait_for
from test_panelctl_policy import seconds_until
from test_session import GUARDED, offered, token

HOURS, IDLE = card("Opening hours"), card("When nobody uses it")
TRUSTING = simulated() + "policy.trust_clock = true\npolicy.dim_after_s = 3600\n"
CUT_NIGHT = simulated() + "policy.hours = Fr 22:00-02:00; Sa 10:00-18:00\n"


def policy(panel, **changes):
    method, body = ("PATCH", changes) if changes else ("GET", None)
    return panel.daemon.call(method, "/panels/front/policy", body)["policy"]


def pick(console, label, value):
    """The keys that fill in a time or a date depend on the browser's language."""
    console.script("""arguments[0].value = arguments[1];
                      arguments[0].dispatchEvent(new Event("input", {bubbles: true}))""",
                   console.named(label), value)


def flip(console, label):
    console.script("arguments[0].click()", console.named(label))


def pictured(console, weekday, words):
    console.find(f'//*[@role="img"][starts-with(@aria-label, "{weekday}")]'
                 f'[contains(@aria-label, ": {words}")]')


def save(console, within):
    console.click("Save", within)
    console.sees("Saved.", within)


@pytest.mark.parametrize("config", [TRUSTING], ids=["trusting"])
def test_the_reason_and_the_ways_back(console, daemon, front):
    reason = '//*[contains(@class, "reason")]'
    policy(front, hours="Mo-Su off")
    console.open(daemon)
    console.sees("Closed", reason)
    console.click("On")
    console.click("Back to automatic")
    wait_for(lambda: front.get()["power"]["state"] == "standby")
    eventually(lambda: "Back to automatic" not in console.find(reason).text)
    console.click("On for an hour")
    wait_for(lambda: front.get()["power"]["state"] == "on")
    assert 3300 < seconds_until(front.get()) < 3700
    eventually(lambda: "On for an hour" not in console.find(reason).text)
    console.click("Back to automatic")
    console.sees("Closed", reason)

    policy(front, hours=None, night_hours="24/7", night_percent=25)
    console.click("front")
    console.sees("25 % is in force.")
    policy(front, night_hours=None)
    front.put("/backlight", {"percent": 60})
    front.put("/backlight", {"percent": 0})
    console.click("Back to 60 %")
    wait_for(lambda: front.get("/sim")["backlight"] == 60)
    front.inject("video_loss")
    console.sees("There is no video signal", reason)


@pytest.mark.parametrize("config", [GUARDED], ids=["guarded"])
def test_an_operator_sets_the_hours_on_a_phone(console, daemon, front):
    console.emulate(360, 740)
    console.open(daemon, "panels/front/schedule")
    console.enter("Token", token(daemon, "operator"))
    pictured(console, "Sunday", "open 00:00–24:00")
    flip(console, "On only during opening hours")
    pick(console, "Monday closes", "12:30")
    console.click("Add a period on Monday")
    console.click("Copy Monday")
    console.click("Copy to Tue")
    flip(console, "Open on Wednesday")
    pictured(console, "Tuesday", "open 09:00–12:30, 13:30–15:30")
    pictured(console, "Wednesday", "closed")
    console.click("Add a closed date")
    console.sees("A closed date is not filled in.", HOURS)
    pick(console, "Closed date 1", "2030-12-25")
    flip(console, "Closed date 1, every year")
    assert console.script("return document.documentElement.scrollWidth") == 360
    assert policy(front)["hours"] is None
    save(console, HOURS)
    assert policy(front)["hours"] == "Mo-Tu 09:00-12:30,13:30-15:30; Th-Fr 09:00-17:00; Dec 25 off"

    console.click("Follow the light")
    console.type("Point 2, level", "55")
    save(console, card("Ambient light"))
    assert policy(front)["ambient"] == [[0, 10], [50, 55], [1000, 100]]
    front.put("/environment", {"lux": 120, "celsius": 41})
    console.sees("Now 120 lx")
    console.sees("Now 41 °C")
    assert "Standby at (°C)" not in offered(console)

    daemon.call("DELETE", "/tokens/phone")
    console.enter("Token", token(daemon, "viewer"))
    wait_for(lambda: console.value("Tuesday closes") == "12:30")
    assert offered(console) == []


def test_the_form_keeps_the_meaning_of_any_hours_that_it_takes(console, daemon, front):
    """The daemon's preview of a year is the judge."""
    def year(hours):
        return front.get(f"/policy/preview?from=2028-01-01&days=366&hours={quote(hours)}")["days"]

    simple = ["24/7", "08:00-20:00; We off", "Sa-Mo,We 10:00-24:00; Su 11:00-12:00,13:00-14:00",
              "Mo-Th 17:00-23:00, Fr-Sa 17:00-02:00", "Mo-Su off",
              "24/7; Dec 24-26 off; 2028 Aug 1-14 closed", "24/7; Dec 25,Jan 01,May 01-03 off",
              "Mo-Su 09:00-17:00; Feb 29 off; Dec 24-Jan 02 off; 2028 Aug 01-2028 Aug 14 off"]
    rich = ["Dec 25 off; Mo-Su 09:00-17:00", "Fr 17:00-02:00; Sa 10:00-14:00",
            "Mo-Fr 09:00-12:00, We 14:00-16:00", "Mo-Su 09:00-17:00; Dec 24 09:00-12:00",
            "Mo-Fr 09:00-12:00; 13:00-17:00", "24/7; Dec 26-02 off", "24/7; Dec 25,Su off"]
    console.open(daemon)
    written = console.script("""return import("/console/hours-text.js").then((form) =>
        arguments[0].map(form.readHours).map((hours) => hours && form.writeHours(hours)))""",
                             simple + rich)
    assert all(written[:len(simple)]) and written[len(simple):] == [None] * len(rich)
    for before, after in zip(simple, written):
        assert year(after) == year(before), before


@pytest.mark.parametrize("config", [TRUSTING], ids=["trusting"])
def test_drafts_outlive_errors_and_other_people(console, daemon, front):
    rich = "Mo-Su 09:00-17:00; Dec 24 09:00-12:00"
    policy(front, hours=rich)
    console.open(daemon, "panels/front/schedule")
    assert console.value("Opening hours as text") == rich
    console.type("Opening hours as text", "<b>Mo")
    refused = front.request("GET", f"/policy/preview?hours={quote('<b>Mo')}").body["detail"]
    console.sees(refused, HOURS)

    console.sees("From the configuration", IDLE)
    console.type("Dim after (minutes)", "1.5")
    policy(front, hours="24/7", dim_percent=7)
    wait_for(lambda: console.value("Dim to (%)") == "7")
    console.sees("changed elsewhere", HOURS)
    assert console.value("Opening hours as text") == "<b>Mo"
    assert console.driver.switch_to.active_element == console.named("Dim after (minutes)")
    console.enter("Sleep after (minutes)", "1")
    console.sees("“Dim after (minutes)” must be less than “Sleep after (minutes)”", IDLE)
    console.named("Sleep after (minutes)").send_keys(Keys.BACKSPACE)
    save(console, IDLE)
    assert policy(front)["dim_after_s"] == 90
    assert "From the configuration" not in console.find(IDLE).text
    console.click("Use the configured value", IDLE)
    save(console, IDLE)
    assert policy(front)["dim_after_s"] == 3600
    console.click("Undo", HOURS)
    pictured(console, "Sunday", "open 00:00–24:00")


@pytest.mark.parametrize("config", [CUT_NIGHT], ids=["a night that is cut"])
def test_a_warning_the_clock_and_switching_off_configured_hours(console, daemon, front):
    policy(front, trust_clock=True)
    console.open(daemon, "panels/front/schedule")
    warning, = front.get("/policy")["warnings"]
    console.sees(warning, HOURS)
    console.click("Stop trusting the clock")
    wait_for(lambda: policy(front)["trust_clock"] is False)
    # Whether there is any doubt is up to this machine's kernel.
    if front.get()["health"]["error"]:
        console.click("Trust the clock")
        wait_for(lambda: policy(front)["trust_clock"])
    eventually(lambda: "No time server" not in console.find("//main").text)

    flip(console, "On only during opening hours")
    pictured(console, "Monday", "open 00:00–24:00")
    flip(console, "Dimmer at night")
    pictured(console, "Monday", "open 00:00–24:00; night 00:00–06:00, 22:00–24:00")
    save(console, HOURS)
    assert (policy(front)["hours"], policy(front)["night_hours"]) == ("", None)
