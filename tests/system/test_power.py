import concurrent.futures
import signal

import pytest

from harness import simulated, wait_for, word


def test_simulate_needs_no_configuration(start):
    daemon = start(None, "--simulate")
    names = [model["name"] for model in daemon.get("/models")["models"] if not model["controller"]]
    assert [panel["name"] for panel in daemon.get("/panels")["panels"]] == names
    for name in names:
        wait_for(lambda: daemon.panel(name).get()["backlight"]["lit"])
    assert daemon.get("/health")["status"] == "ok"


def test_the_reference_code_is_on_the_wire(daemon):
    panel = daemon.panel()
    status = panel.power("on")
    assert status["power"] == {"state": "on", "target": "on"}
    assert status["calibration"]["vcom"] == 1.548
    wire = " ".join(panel.wire())
    for frames in "700003 726064", "70000E 7236C0", "70001E 7200F7":
        assert wire.index(frames) < wire.index("shut=0") < wire.index("light=100")


def test_real_waits_are_no_shorter_than_the_datasheet(start):
    panel = start(simulated("tx09d200vm0bpa")).panel()
    panel.power("on")
    panel.power("off")
    at = {word(event): event["us"] for event in panel.get("/trace?refresh=false")["events"]}
    assert at["video=1"] - at["vdd=1"] > 2000
    assert at["029"] - at["011"] > 120_000
    assert at["light=100"] - at["video=1"] >= 1_000_000
    assert at["video=0"] - at["010"] > 200_000
    assert at["video=0"] - at["light=0"] >= 1_000_000


def test_status_answers_during_a_wait_and_the_newest_target_wins(start):
    panel = start(simulated(start="standby", frame_rate_hz=20)).panel()
    panel.set(wake_blanking=80)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        first = pool.submit(panel.request, "PUT", "/power", {"state": "on"})
        wait_for(lambda: panel.get()["power"] == {"state": "standby", "target": "on"})
        second = panel.request("PUT", "/power?wait=false", {"state": "blank"})
        assert second.status == 202
        assert first.result().status == 409
        assert "superseded" in first.result().body["detail"]
    assert panel.power("blank")["backlight"]["lit"] is False


@pytest.mark.parametrize("state", ["off", "standby", "blank", "on"])
def test_sigterm_powers_down_in_order(start, state):
    daemon = start(simulated() + simulated(name="slow", frame_rate_hz=10, start="off"))
    panel = daemon.panel()
    panel.power(state)
    panel.wire()
    # Its long wake keeps the daemon there to be asked.
    daemon.panel("slow").set(wake_blanking=40)
    daemon.panel("slow").put("/power?wait=false", {"state": "on"})
    wait_for(lambda: "shut=0" in daemon.panel("slow").wire())

    daemon.process.send_signal(signal.SIGTERM)
    wait_for(lambda: panel.get()["power"] == {"state": "off", "target": "off"})
    down = ["light=0", "shut=1", "video=0", "reset=0", "vdda=0", "vdd=0"]
    assert panel.wire() == down[{"on": 0, "blank": 1, "standby": 2, "off": 6}[state]:]
    assert panel.get("/sim")["violations"] == []
    assert daemon.process.wait(30) == 0
    assert not daemon.socket.exists()


def test_a_waiting_request_is_answered_at_the_stop(start):
    daemon = start(simulated("tx09d200vm0bpa", start="off"))
    with concurrent.futures.ThreadPoolExecutor() as pool:
        waiting = pool.submit(daemon.panel().request, "PUT", "/power", {"state": "on"})
        wait_for(lambda: daemon.panel().get()["power"]["target"] == "on")
        daemon.stop()
        assert waiting.result().status == 409


def test_refresh_brings_back_a_reset_panel(start):
    panel = start(simulated("tx09d200vm0bpa", refresh_interval_s=0.5)).panel()
    panel.power("on")
    assert not panel.inject("esd")["picture"]["shown"]
    wait_for(lambda: panel.get("/sim")["picture"]["shown"])
    assert panel.chip(0x36) == 0xC0


def test_a_bus_error_is_reported_and_outlived(front):
    front.inject("bus_error", count=1000)
    assert front.request("PUT", "/registers/R0Ah", {"value": "0x400a"}).status == 503
    wait_for(lambda: front.get()["power"]["state"] == "fault")
    health = front.daemon.get("/health")
    assert health["status"] == "degraded"
    assert front.get()["health"]["error"] in health["problems"][0]

    front.inject("clear")
    wait_for(lambda: front.get()["power"]["state"] == "on")
    assert front.chip(0x0A) == 0x400A
    assert front.daemon.get("/health")["status"] == "ok"


def test_backlight_level(front):
    assert front.put("/backlight", {"percent": 60})["backlight"]["percent"] == 60
    assert front.put("/backlight", {"percent": 0})["backlight"]["lit"] is False
    front.power("blank")
    front.put("/backlight", {"percent": 35.5})
    assert front.wire() == ["light=60", "light=0"]
    front.power("on")
    assert front.get("/sim")["backlight"] == 35.5


def test_a_missing_device_does_not_stop_the_others(start, scratch):
    daemon = start(f"[panel real]\nmodel = pd035qx2\nspi = {scratch}/spidev9.9\n" + simulated())
    assert daemon.panel().power("on")["backlight"]["lit"]
    reply = daemon.panel("real").request("PUT", "/power", {"state": "on"})
    assert reply.status == 503
    assert f"{scratch}/spidev9.9: No such file" in reply.body["detail"]
    assert daemon.panel("real").get()["power"]["state"] == "fault"
    assert daemon.log.count("spidev9.9") == 1
