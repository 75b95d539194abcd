"""The periodic check: in standby, among writes, and on a chip that keeps losing its state."""

import concurrent.futures
import threading

import pytest

from glass import (EVERYDAY, MODELS, RARELY, READABLE, await_picture, health, lit, registers,
                   shows, standing_by)
from harness import wait_for, word


@pytest.mark.parametrize("model, readback", [
    ("pd050qx1", None), ("a030dw01", "no"), ("a030dw01", "yes")])
def test_a_chip_that_missed_its_sleep_command_is_put_to_sleep(start, model, readback):
    panel = lit(start, model, readback=readback, refresh_interval_s=0.3)
    panel.power("blank")
    # More than one, since the check may use some up.
    panel.inject("drop_write", count=1000)
    panel.request("PUT", "/power", {"state": "standby"})
    panel.inject("clear")
    wait_for(lambda: panel.get()["power"]["state"] == "standby" and not panel.get("/sim")["awake"],
             timeout=10)


@pytest.mark.parametrize("model", MODELS)
def test_a_chip_that_is_reset_in_standby_gets_its_registers_back_and_sleeps_on(start, model):
    panel = standing_by(start, model, refresh_interval_s=0.1)
    panel.set(**EVERYDAY[model])
    wait_for(lambda: panel.get("/sim")["picture"].items() >= EVERYDAY[model].items())
    before = registers(panel)
    assert panel.inject("esd")["registers"] != before
    wait_for(lambda: registers(panel) == before, timeout=10)
    chip = panel.get("/sim")
    assert (chip["awake"], chip["backlight"]) == (False, 0)


@pytest.mark.parametrize("model, register", [
    ("pd035qx2", "R0Ah"), ("pd050qx1", "R2"), ("a030dw01", "R13"), ("acx567akm", "MADCTL"),
    ("tx09d200vm0bpa", "MADCTL")])
def test_clients_that_keep_writing_do_not_hold_off_the_check(start, model, register):
    panel = lit(start, model, refresh_interval_s=0.2)
    # So that a write is always waiting behind another. An A030DW01's takes a field.
    if model != "a030dw01":
        panel.inject("slow_bus", count=3)
    path, before = f"/registers/{register}", registers(panel)
    body = {"value": panel.get(path)["value"]}
    enough, going = threading.Event(), threading.Barrier(4)

    def write():
        panel.put(path, body)
        going.wait(20)
        while not enough.is_set():
            panel.put(path, body)

    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(write) for _ in range(3)]
        try:
            going.wait(20)
            assert panel.inject("esd")["registers"] != before
            wait_for(lambda: shows(panel) and registers(panel) == before, timeout=10)
        finally:
            enough.set()
        for writer in writers:
            writer.result()


@pytest.mark.parametrize("model", ["pd035qx2", "a030dw01"])
def test_a_write_that_changes_nothing_is_verified_only_by_the_chip(start, model):
    """On the others, not every register can be read."""
    panel = lit(start, model, readback="yes", refresh_interval_s=RARELY)
    panel.set(**EVERYDAY[model])
    expected = registers(panel)
    assert panel.set(**EVERYDAY[model])["written"] == "verified"

    panel.inject("esd")
    assert panel.set(**EVERYDAY[model])["written"] == "pending"
    await_picture(panel, EVERYDAY[model])
    assert registers(panel) == expected
    assert panel.get()["health"]["recoveries"] == 1


def last_rest_us(panel):
    """How long the rails were down the last time."""
    at = {word(event): event["us"] for event in panel.get("/trace?refresh=false")["events"]}
    rail = "vbatt" if "vbatt=1" in at else "vdd"
    return at[f"{rail}=1"] - at[f"{rail}=0"]


@pytest.mark.parametrize("model", READABLE)
def test_a_chip_that_keeps_losing_its_state_is_given_rest_and_reported(start, model):
    panel = lit(start, model, readback="yes", refresh_interval_s=0.1)

    def lose_state():
        count = panel.get()["health"]["recoveries"]
        panel.inject("esd")
        wait_for(lambda: panel.get()["health"]["recoveries"] > count)
        await_picture(panel)

    for _ in range(2):
        lose_state()
        assert health(panel.daemon) == "ok"
    for rest_s in 1, 2:
        lose_state()
        # The rest may count from the loss, and so include the way down.
        assert last_rest_us(panel) >= (rest_s - 0.5) * 1e6
        # Lit again, but not yet trusted.
        report = panel.daemon.get("/health")
        assert report["status"] == "degraded"
        assert report["problems"] == [f"panel front: {panel.get()['health']['error']}"]
