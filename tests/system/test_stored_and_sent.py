"""Replies tell what is stored from what is on the chip, and what is only on trial."""

import concurrent.futures
import contextlib
import signal
import sqlite3

import pytest

from glass import (EVERYDAY, MODELS, VCOMS, assert_vcom, holds, lit, registers, restart, section,
                   settings, standing_by)
from harness import wait_for

# Where VCOM goes over the bus. The PD050QX1's comes from a DAC.
BY_BUS = ["pd035qx2", "a030dw01"]
# Values that move VCOM and other bits of the same register at once.
LISTS = {
    "pd035qx2": {"R0Dh": "0x123A", "R0Eh": "0x3000", "R1Eh": "0x00EF"},
    "a030dw01": {"R0": "0x85", "R1": "0x9A"},
}


def records(daemon):
    return daemon.get("/calibrations")["calibrations"]


def outlive_the_fault(panel):
    panel.inject("clear")
    wait_for(lambda: panel.request("PUT", "/power", {"state": "on"}).status == 200)


@pytest.mark.parametrize("model", BY_BUS)
def test_a_save_that_meets_a_bus_error_is_stored_and_says_that_it_is_not_sent(start, model):
    panel = lit(start, model)
    assert "warning" not in panel.put("/calibration", {"vcom": VCOMS[model][0]})
    panel.inject("bus_error", count=1000)
    reply = panel.request("PUT", "/calibration", {"vcom": VCOMS[model][1]})
    assert reply.status == 200 and "Retry-After" not in reply.headers
    assert reply.body["written"] == "pending" and "bus" in reply.body["warning"]
    assert [record["revision"] for record in records(panel.daemon)] == [1, 2]
    assert panel.get("/calibration") == records(panel.daemon)[1]
    assert "warning" not in panel.get("/calibration")

    outlive_the_fault(panel)
    assert_vcom(panel, VCOMS[model][1])


def test_panelctl_says_when_a_saved_value_is_not_on_the_chip(front):
    front.inject("bus_error", count=1000)
    result = front.daemon.ctl("calibration", "save", "front", "1.454")
    assert "the simulated bus failed" in result.stdout + result.stderr
    outlive_the_fault(front)


@pytest.mark.parametrize("model", BY_BUS)
def test_a_swap_that_meets_a_bus_error_is_stored_and_says_that_it_is_not_sent(start, model):
    panel = lit(start, model)
    default = panel.get()["calibration"]["vcom"]
    panel.put("/calibration", {"vcom": VCOMS[model][0]})
    panel.inject("bus_error", count=1000)
    status = panel.put("/module", {"serial": "B2"})
    assert (status["module"]["serial"], status["written"]) == ("B2", "pending")
    outlive_the_fault(panel)
    assert_vcom(panel, default)


@pytest.mark.parametrize("model", MODELS)
def test_a_write_that_is_kept_through_a_fault_does_not_ask_to_be_repeated(start, model):
    panel = standing_by(start, model)
    panel.inject("bus_error", count=1000)
    reply = panel.request("PATCH", "/settings", EVERYDAY[model])
    assert reply.status == 503 and "Retry-After" not in reply.headers
    assert holds(settings(panel), EVERYDAY[model])


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGUSR2], ids=lambda how: how.name)
@pytest.mark.parametrize("spi", ["simulated", "/nonexistent/spidev"])
def test_a_save_that_the_stop_overtakes_says_it_is_stored(start, scratch, monkeypatch, spi, how):
    """Only a real panel is handed over, and one whose device is missing will do."""
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(scratch))
    daemon = start(section("pd035qx2", spi=spi, start="off"))
    panel = daemon.panel()
    panel.put("/calibration", {"vcom": 1.407})

    with contextlib.closing(sqlite3.connect(daemon.database)) as other, \
            contextlib.closing(daemon.connect()) as client:
        # The lock holds the save back until the stop has begun.
        other.execute("BEGIN EXCLUSIVE")
        client.request("PUT", "/v1" + panel.path + "/calibration", b'{"vcom": 1.454}')
        for _ in range(2):
            panel.get()
        daemon.process.send_signal(how)
        wait_for(lambda: "handing over" in daemon.log or "powering down" in daemon.log)
        other.rollback()
        reply = client.getresponse()
        reply.read()
    assert daemon.process.wait(30) == 0

    stored = len(records(daemon.start())) == 2
    assert (reply.status == 200) == stored
    assert not (stored and reply.getheader("Retry-After"))


def test_a_request_that_is_told_to_retry_has_done_nothing(start):
    daemon = start(section("pd035qx2") + section("pd035qx2", "slow", frame_rate_hz=10, serial="B2",
                                                 start="standby"))
    panel = daemon.panel()
    daemon.panel("slow").put("/power?wait=false", {"state": "on"})
    wait_for(lambda: "shut=0" in daemon.panel("slow").wire())
    daemon.process.send_signal(signal.SIGTERM)
    wait_for(lambda: "powering down" in daemon.log)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        for reply in pool.map(lambda request: panel.request(*request), [
                ("PUT", "/calibration", {"vcom": 1.454}), ("PUT", "/module", {"serial": "C3"}),
                ("PATCH", "/settings", {"contrast": 2})]):
            assert reply.status == 503 and "Retry-After" in reply.headers
    assert daemon.process.wait(30) == 0

    daemon.config.write_text(section("pd035qx2", start="off"))
    assert records(daemon.start()) == []
    assert (panel.get()["module"]["serial"], settings(panel)["contrast"]) == ("A1", 1)


def write_list(panel, model):
    return panel.daemon.call("PATCH", panel.path + "/registers", LISTS[model])


def assert_on_trial(panel, reply):
    told, status = dict(reply["calibration"]), panel.get()["calibration"]
    assert told.pop("trial_seconds_left") >= status.pop("trial_seconds_left") > 0
    assert told == status and told["state"] == "trial"


@pytest.mark.parametrize("model", VCOMS)
def test_a_setting_that_starts_or_extends_a_trial_says_so(start, model):
    panel = standing_by(start, model)
    assert "calibration" not in panel.set(**EVERYDAY[model])
    for volts in VCOMS[model]:
        reply = panel.set(vcom=volts)
        assert_on_trial(panel, reply)
        assert reply["calibration"]["vcom"] == volts


@pytest.mark.parametrize("model, name, value", [("pd035qx2", "R1Eh", "0x00F0"),
                                                ("a030dw01", "R1", "0x9B")])
def test_a_register_that_starts_or_extends_a_trial_says_so(start, model, name, value):
    panel = standing_by(start, model)
    assert_on_trial(panel, write_list(panel, model))
    assert_on_trial(panel, panel.put(f"/registers/{name}", {"value": value}))


@pytest.mark.parametrize("words", [("reg", "front", "R1Eh", "0x00EF"),
                                   ("set", "front", "vcom=1.454")], ids=lambda words: words[0])
def test_panelctl_says_how_to_keep_a_trial(front, words):
    result = front.daemon.ctl(*words)
    assert "calibration save front" in result.stdout + result.stderr
    front.daemon.ctl("calibration", "save", "front")
    result = front.daemon.ctl("set", "front", "contrast=2")
    assert "calibration save" not in result.stdout + result.stderr


@pytest.mark.parametrize("model", LISTS)
@pytest.mark.parametrize("ending", ["revert", "timeout", "off", "swap", "restart"])
def test_the_end_of_a_trial_brings_whole_registers_back(start, model, ending):
    panel = standing_by(start, model, trial_timeout_s=1 if ending == "timeout" else 300)
    before = registers(panel)
    write_list(panel, model)
    panel.set(**EVERYDAY[model])
    everyday = {"pd035qx2": {"0x0a": "0x4010"}, "a030dw01": {"0x0d": "0x80"}}[model]

    {"revert": lambda: panel.request("DELETE", "/calibration/trial"),
     "timeout": lambda: wait_for(lambda: panel.get()["calibration"]["state"] == "none"),
     "off": lambda: panel.power("off"),
     "swap": lambda: panel.put("/module", {"serial": "B2"}),
     "restart": panel.daemon.restart}[ending]()
    panel.power("standby")
    # This is answered once all before it is on the chip.
    panel.set(**EVERYDAY[model])
    assert registers(panel) == {**before, **everyday}


@pytest.mark.parametrize("model", LISTS)
def test_a_saved_trial_keeps_whole_registers(start, model):
    panel = standing_by(start, model)
    written = {register["address"]: register["value"]
               for register in write_list(panel, model)["registers"]}
    assert sorted(written.values()) == sorted(value.lower() for value in LISTS[model].values())
    panel.put("/calibration", {})
    assert holds(registers(panel), written)
    assert restart(panel)["calibration"]["state"] == "stored"
    assert holds(registers(panel), written)
