import json
import os
import subprocess

import pytest

from contract import check_event
from harness import PANELCTL, simulated, wait_for


class Stream:
    def __init__(self, daemon, secret=None):
        self.connection = daemon.connect()
        headers = {"Authorization": f"Bearer {secret}"} if secret else {}
        self.connection.request("GET", "/v1/events", headers=headers)
        self.response = self.connection.getresponse()

    def until(self, kind):
        """The data of the next event of that kind."""
        for line in self.response:
            if line == f"event: {kind}\n".encode():
                data = json.loads(self.response.readline().removeprefix(b"data: "))
                check_event(data)
                return data
        return None

    def close(self):
        self.response.close()
        self.connection.close()


def streams_open(daemon):
    lines = daemon.request("GET", "/metrics").body.decode().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("paneld_event_streams"))


def test_each_kind_of_event(front):
    stream = Stream(front.daemon)
    assert stream.response.getheader("Content-Type") == "text/event-stream"
    assert stream.until("status")["power"]["state"] == "on"
    front.put("/backlight", {"percent": 7})
    assert stream.until("backlight")["backlight"]["percent"] == 7
    front.put("/registers/R0Ah", {"value": "0x4010"})
    assert stream.until("settings")["settings"]["contrast"] == 2
    front.set(vcom=1.5)
    assert stream.until("calibration")["calibration"]["state"] == "trial"
    front.put("/calibration", {})
    assert stream.until("calibration")["calibration"]["state"] == "stored"
    front.inject("bus_error")
    front.request("PATCH", "/settings", {"contrast": 3})
    assert "bus failed" in stream.until("fault")["health"]["error"]
    states = [stream.until("power")["power"]["state"] for _ in range(3)]
    assert states == ["blank", "standby", "fault"]
    # The daemon must stop cleanly with the stream still open.


def test_the_heartbeat(daemon):
    assert any(line == b": heartbeat\n" for line in Stream(daemon).response)


def test_streams_are_limited_and_freed_when_their_client_leaves(daemon):
    streams = [Stream(daemon) for _ in range(17)]
    assert [stream.response.status for stream in streams] == [200] * 16 + [503]
    for stream in streams:
        stream.close()
    wait_for(lambda: streams_open(daemon) == 0, timeout=10)


def test_a_client_that_does_not_read_is_cut_off(front):
    stream = Stream(front.daemon)
    connection = front.daemon.connect()
    for count in range(600):
        front.daemon.request("PATCH", "/v1/panels/front/settings", {"dither": count % 2 == 1},
                             connection=connection)
    assert 0 < stream.response.read().count(b"event: settings") < 600


def test_revoking_a_token_ends_its_stream(daemon):
    stream = Stream(daemon, daemon.ctl("token", "create", "a", "viewer").stdout.strip())
    assert stream.until("status")
    daemon.ctl("token", "revoke", "a")
    wait_for(lambda: streams_open(daemon) == 0, timeout=10)


@pytest.mark.parametrize("as_json", [False, True])
def test_panelctl_watch_outlives_a_restart(front, as_json):
    watch = subprocess.Popen([PANELCTL, "watch", "front"] + ["--json"] * as_json, text=True,
                             stdout=subprocess.PIPE, env={**os.environ,
                                                          "PANELD_URL": front.daemon.url})

    def until(word):
        return next(line for line in watch.stdout if word in line)

    try:
        until("status")
        front.daemon.restart()
        until("status")
        front.set(contrast=2)
        line = until("settings")
        assert json.loads(line)["data"]["settings"]["contrast"] == 2 if as_json else (
            line.split()[1:] == ["front", "settings", "contrast=2"])
    finally:
        watch.kill()


def test_metrics(start):
    daemon = start(simulated(serial='a"b\\c') + simulated("acx567akm", "side", start="off"))
    daemon.panel().power("on")
    text = daemon.request("GET", "/metrics").body
    subprocess.run(["promtool", "check", "metrics"], input=text, check=True)
    lines = text.decode().splitlines()
    assert 'paneld_power_state{panel="front",state="on"} 1' in lines
    assert 'paneld_backlight_life_seconds{panel="front"} 72000000' in lines
    assert not any('vcom_volts{panel="side"' in line for line in lines)


def test_the_end_of_a_fade_and_a_shared_serial_are_events(start):
    daemon = start(simulated() + simulated(name="back", serial="B2", start="off"))
    daemon.panel().power("on")
    stream = Stream(daemon)
    daemon.panel().put("/backlight", {"percent": 30, "fade_ms": 100})
    assert any(stream.until("backlight")["backlight"]["output_percent"] == 30 for _ in range(2))
    daemon.panel("back").put("/module", {"serial": "A1"})
    warned = [stream.until("fault") for _ in range(2)]
    assert {status["name"] for status in warned if status["health"]["warnings"]} == {
        "front", "back"}


def test_a_save_while_off_says_that_it_is_not_on_the_chip(front):
    front.power("off")
    record = front.put("/calibration", {"vcom": 1.454})
    assert record["written"] == "pending" and "warning" not in record
