"""A slow or hung bus is its own panel's trouble, and nobody else's."""

import concurrent.futures
import socket
import threading

import pytest

from glass import EVERYDAY, MODELS, await_picture, health, holds, lit, section, settings, shows
from harness import wait_for

FOR_GOOD_MS = 1_000_000


@pytest.fixture
def pool():
    with concurrent.futures.ThreadPoolExecutor(len(MODELS)) as executor:
        yield executor


def hang(pool, panel, model):
    """Returns the future of a write whose transfer does not end."""
    panel.inject("slow_bus", count=FOR_GOOD_MS)
    write = pool.submit(panel.request, "PATCH", "/settings", EVERYDAY[model])
    wait_for(lambda: holds(settings(panel), EVERYDAY[model]))
    return write


@pytest.mark.parametrize("model", MODELS)
def test_all_else_is_answered_while_a_transfer_is_in_flight(start, pool, model):
    daemon = start(section(model, start="standby") + section("pd035qx2", "other", serial="B2"))
    panel, other = daemon.panel(), daemon.panel("other")
    panel.power("standby")
    other.power("on")
    write = hang(pool, panel, model)

    assert panel.get()["power"]["state"] == "standby"
    assert other.set(contrast=2)["written"] == "sent" and shows(other, {"contrast": 2})
    assert other.power("standby")["power"]["state"] == "standby"
    assert not write.done()

    panel.inject("clear")
    assert write.result().status == 200
    wait_for(lambda: holds(panel.get("/sim")["picture"], EVERYDAY[model]))
    assert health(daemon) == "ok"


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("transfer_ms", [0, 3])
def test_a_slow_bus_changes_nothing_but_the_time(start, model, transfer_ms):
    daemon = start(section(model, start="off", refresh_interval_s=0.2))
    panel = daemon.panel()
    panel.inject("slow_bus", count=transfer_ms)
    panel.power("on")
    assert panel.set(**EVERYDAY[model])["written"] != "pending"
    await_picture(panel, EVERYDAY[model])
    assert holds(panel.power("off")["health"], {"error": None, "recoveries": 0})


def test_the_newest_value_wins_over_one_in_flight(start, pool):
    panel = lit(start, "pd035qx2")
    first = hang(pool, panel, "pd035qx2")
    second = pool.submit(panel.set, contrast=3)
    wait_for(lambda: settings(panel)["contrast"] == 3)
    panel.inject("clear")
    assert (first.result().status, second.result()["written"]) == (200, "sent")
    assert shows(panel, {"contrast": 3})


@pytest.mark.parametrize("count", [-1, FOR_GOOD_MS + 1])
def test_a_delay_out_of_range_is_refused(front, count):
    reply = front.request("POST", "/sim/faults", {"kind": "slow_bus", "count": count})
    assert reply.status == 422 and f"0 to {FOR_GOOD_MS}" in reply.body["detail"]


@pytest.fixture
def pings(scratch, monkeypatch):
    """Stands in for systemd, and yields the growing list of the watchdog's pings."""
    def listen():
        while message := listener.recv(4096):
            if b"WATCHDOG=1" in message:
                received.append(message)

    received = []
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(str(scratch / "notify"))
        monkeypatch.setenv("NOTIFY_SOCKET", str(scratch / "notify"))
        monkeypatch.setenv("WATCHDOG_USEC", "200000")
        monkeypatch.delenv("WATCHDOG_PID", raising=False)
        thread = threading.Thread(target=listen)
        thread.start()
        yield received
        listener.shutdown(socket.SHUT_RDWR)
        thread.join()


def await_pings(pings):
    seen = len(pings)
    wait_for(lambda: len(pings) >= seen + 2)


def light_all(start):
    """All models share one daemon, since it takes seconds to tell a hung bus from a slow one."""
    daemon = start("".join(section(model, model) for model in MODELS)
                   + section("pd035qx2", "other", serial="B2"))
    for name in *MODELS, "other":
        daemon.panel(name).power("on")
    return daemon


def test_a_hung_bus_becomes_its_panels_fault_and_is_outlived(pings, start, pool):
    daemon = light_all(start)
    other = daemon.panel("other")
    other.wire()
    writes = {model: hang(pool, daemon.panel(model), model) for model in MODELS}
    await_pings(pings)
    assert not any(write.done() for write in writes.values())

    for model, write in writes.items():
        panel = daemon.panel(model)
        assert write.result().status == 503 and "Retry-After" not in write.result().headers
        wait_for(lambda: panel.get()["power"]["state"] == "fault")
        wait_for(lambda: holds(panel.get("/sim"), {"backlight": 0, "powered": False}))
        assert panel.get()["health"]["error"] and not panel.get()["backlight"]["lit"]
    await_pings(pings)
    assert len(daemon.get("/health")["problems"]) == len(MODELS)
    assert shows(other) and other.wire() == []

    for model in MODELS:
        daemon.panel(model).inject("clear")
    for model in MODELS:
        wait_for(lambda: shows(daemon.panel(model), EVERYDAY[model]))
    wait_for(lambda: health(daemon) == "ok")


def test_the_daemon_stops_although_its_buses_hang(start, pool):
    daemon = light_all(start)
    writes = [hang(pool, daemon.panel(model), model) for model in MODELS]
    daemon.stop()
    assert [write.result().status for write in writes] == [503] * len(MODELS)
    assert not daemon.socket.exists()

    daemon.config.write_text("".join(section(model, model, start="off") for model in MODELS))
    daemon.start()
    for model in MODELS:
        wait_for(lambda: holds(settings(daemon.panel(model)), EVERYDAY[model]))
