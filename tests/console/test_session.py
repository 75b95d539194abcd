"""Tokens, roles and the connection."""

import signal
import time

import pytest

from browser import card
from harness import simulated, wait_for

# With a real panel, loopback needs a token. Its device is missing, so it only sits in fault.
GUARDED = simulated() + "[panel real]\nmodel = pd035qx2\nspi = /nonexistent/spidev\nstart = off\n"
LINK, OUTAGE = '//*[@id="link"]', '//*[@id="outage"]'


def token(daemon, role):
    return daemon.call("POST", "/tokens", {"name": "phone", "role": role})["token"]


def offered(console):
    """The buttons and inputs that can be used, folded away or not."""
    return console.script("""
        return [...document.querySelectorAll("main :is(button, input, select):enabled")]
            .map((control) => (control.labels[0] ?? control).textContent)""")


@pytest.mark.parametrize("config", [GUARDED], ids=["guarded"])
def test_a_viewer_sees_everything_and_is_offered_nothing(console, daemon, front):
    secret = token(daemon, "viewer")
    front.put("/calibration", {"vcom": 1.5})
    front.put("/calibration", {"vcom": 1.4})
    console.open(daemon)
    console.enter("Token", "wrong")
    console.sees("That is not a valid token.")
    console.enter("Token", secret)
    console.sees("100 %, lit", card("front"))
    assert offered(console) == []
    assert console.script("return [localStorage.length, document.cookie]") == [0, ""]
    requests = console.script("return performance.getEntries().map((entry) => entry.name)")
    assert not any(secret in url for url in requests)

    console.click("front")
    console.click("Registers")
    console.sees("0x4008")
    front.set(contrast=2)
    wait_for(lambda: console.value("Contrast value") == "2")
    assert offered(console) == []

    console.click("Calibration")
    console.driver.refresh()
    console.sees("1.501 V", card("History"))
    assert offered(console) == ["Show the flicker pattern"]
    console.click("Show the flicker pattern")
    console.find("//dialog//canvas")

    daemon.call("DELETE", "/tokens/phone")
    revoked = time.monotonic()
    console.sees("The token is no longer valid.")
    assert time.monotonic() - revoked < 10, "only the missing heartbeat gave it away"
    assert console.script("return sessionStorage.length") == 0
    assert not console.all("//dialog")


def test_a_token_can_be_given_freely_and_taken_back(console, daemon):
    console.open(daemon, "panels/front")
    console.click("Use a token")
    console.enter("Token", token(daemon, "operator"))
    console.named("Contrast")
    assert {"Standby", "Contrast", "Apply"} <= set(offered(console))
    assert not {"Input", "Static shock"} & set(offered(console))
    console.click("Sign out")
    wait_for(lambda: {"Input", "Static shock"} <= set(offered(console)))


def test_a_lost_connection_is_shown_and_recovers(console, daemon, front):
    console.open(daemon, "panels/front")
    console.sees("Live", LINK)
    console.named("Contrast")
    daemon.stop()
    console.sees("No connection", OUTAGE)
    console.sees("Offline", LINK)
    console.click("Standby")
    console.sees("does not answer")
    daemon.start()
    front.set(contrast=2)
    console.sees("Live", LINK)
    wait_for(lambda: console.value("Contrast value") == "2")
    assert not console.all(OUTAGE)[0].text and "does not answer" not in console.find("//main").text


def test_a_silent_stream_is_noticed(console, daemon):
    console.open(daemon)
    console.sees("Live", LINK)
    daemon.process.send_signal(signal.SIGSTOP)
    stopped = time.monotonic()
    try:
        wait_for(lambda: console.find(LINK).text == "Offline" or time.sleep(0.5), timeout=40)
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    assert time.monotonic() - stopped > 10
    console.sees("Live", LINK)


def test_a_hidden_tab_gives_up_its_stream(console, daemon):
    def streams(count):
        return f"paneld_event_streams {count}\n".encode() in daemon.request("GET", "/metrics").body

    console.open(daemon)
    console.sees("Live", LINK)
    for hidden in True, False:
        console.script("""
            Object.defineProperty(document, "hidden", {value: arguments[0], configurable: true});
            document.dispatchEvent(new Event("visibilitychange"))""", hidden)
        wait_for(lambda: streams(0 if hidden else 1))
    console.sees("Live", LINK)
