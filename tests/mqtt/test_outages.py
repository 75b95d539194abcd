"""Restarts of each party, and brokers that are absent, silent or old."""

import contextlib
import select
import signal
import socket
import threading
import time

import pytest

from assistant import UNAVAILABLE
from bridge import Bridge
from harness import simulated

STATUS = "paneld/lobby/status"


def rests(bridge, seconds=1.5):
    """A spin would take all the processor time that it can get."""
    before = bridge.cpu_seconds
    time.sleep(seconds)
    assert bridge.cpu_seconds - before < 0.15


def works(screen, percent):
    screen["light"].turn("on", percent)
    screen.shows(light=percent)


def everything(assistant, screen):
    assistant.catch_up()
    assert UNAVAILABLE not in screen.states().values()
    return {key: (entity.config, entity.state, entity.attributes)
            for key, entity in screen.entities.items()}


def comes_back(assistant, screen, before):
    assistant.until(lambda: before == {key: (entity.config, entity.state, entity.attributes)
                                       for key, entity in screen.entities.items()})


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_without_the_bridge_all_is_unavailable_and_no_command_is_kept(assistant, screen, bridge,
                                                                      front, how):
    bridge.stop(how)
    screen.is_unavailable()
    assistant.restart()
    screen.is_unavailable()
    assistant.publish("paneld/lobby/front/light/set", '{"state": "OFF"}', qos=1)
    assistant.catch_up()
    front.put("/backlight", {"percent": 40})
    bridge.start()
    screen.shows(light=40, dim_after=0)["dim-after"].set(600)
    screen.shows(dim_after=600)
    assert front.get()["power"]["target"] == "on"


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_without_the_daemon_all_is_unavailable_and_no_command_is_kept(assistant, screen, bridge,
                                                                      daemon, how):
    daemon.stop(how)
    screen.is_unavailable()
    assistant.publish("paneld/lobby/front/light/set", '{"state": "OFF"}', qos=1)
    assistant.restart()
    rests(bridge)
    assistant.catch_up()
    screen.is_unavailable()
    daemon.config.write_text(simulated(**{"policy.dim_after_s": 600}))
    daemon.start()
    screen.shows(light=100, dim_after=600, control="request")
    works(screen, 30)


def test_it_may_start_before_the_broker_and_the_daemon(assistant, broker, daemon, launch):
    daemon.stop()
    broker.stop()
    bridge = launch(Bridge, broker.url, daemon.url)
    bridge.says("refused")
    broker.start()
    bridge.says(str(daemon.socket))
    assistant.restart(birth=False)
    assistant.client.subscribe(STATUS)
    assistant.until(lambda: (STATUS, "offline") in assistant.heard)
    daemon.start()
    works(assistant.device().shows(light=100), 30)


def test_a_start_without_the_daemon_removes_nothing(assistant, screen, bridge, daemon):
    entities = screen.entities
    bridge.stop()
    daemon.stop()
    screen.is_unavailable()
    assistant.catch_up()
    assistant.heard.clear()
    bridge.start()
    assistant.until(lambda: (STATUS, "offline") in assistant.heard)
    daemon.start()
    assert screen.shows(light=100).entities == entities


def test_all_comes_back_after_home_assistant_and_then_the_broker_restart(assistant, broker, screen,
                                                                         front):
    front.put("/environment", {"lux": 80, "celsius": 30})
    before = everything(assistant, screen.shows(lux=80, temperature=30))
    assistant.restart(birth=False)
    comes_back(assistant, screen, before)

    broker.stop()
    broker.start()
    assistant.restart(birth=False)
    comes_back(assistant, screen, before)
    works(screen, 30)


def test_the_birth_message_brings_back_what_the_broker_has_lost(assistant, screen):
    before = everything(assistant, screen)
    for topic in {topic for topic, _ in assistant.heard}:
        assistant.publish(topic, "", retain=True)
    assistant.catch_up()
    assistant.restart(birth=False)
    assert not screen.entities
    assistant.publish("homeassistant/status", "online")
    comes_back(assistant, screen, before)


def test_a_change_during_the_brokers_absence_is_not_lost(assistant, broker, screen, front):
    broker.stop()
    front.put("/backlight", {"percent": 40})
    broker.start()
    assistant.restart(birth=False)
    screen.shows(light=40)


def test_what_went_during_the_brokers_absence_is_removed(assistant, broker, kiosk, scratch):
    (scratch / "lux").write_text("50\n")
    daemon, bridge = kiosk(simulated(light=scratch / "lux") + simulated(name="back", serial="A2"))
    front, back = assistant.device().shows(lux=50), assistant.device("back").shows(light=100)
    broker.stop()
    daemon.config.write_text(simulated())
    daemon.restart()
    with bridge.paused():
        broker.start()
        assistant.connect()
    assistant.until(lambda: "lux" not in front.entities and not back.entities)


def test_two_kiosks_with_one_id_are_told_so_and_do_not_race(assistant, broker, bridge, screen,
                                                            kiosk):
    kiosk(simulated())
    bridge.says("--id")
    before = broker.log.count("as paneld_lobby")
    start = time.monotonic()
    rests(bridge)
    assert broker.log.count("as paneld_lobby") - before <= 2 * (time.monotonic() - start + 1)


def test_at_rest_it_publishes_nothing(assistant, screen, bridge):
    everything(assistant, screen)
    assistant.heard.clear()
    rests(bridge)
    assistant.catch_up()
    assert [topic for topic, _ in assistant.heard if not topic.startswith("mark/")] == []


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts"])
def test_a_refused_port_is_named_once_and_causes_no_spin(stopped_broker, daemon, launch, scheme):
    bridge = launch(Bridge, f"{scheme}://127.0.0.1:{stopped_broker.port}", daemon.url)
    bridge.says("refused")
    rests(bridge)
    assert len(bridge.lines("refused")) == 1


def test_a_silent_broker_is_given_up_and_tried_again(listener, front, launch):
    """Both schemes in one test, so that their ten seconds pass together."""
    bridges = [launch(Bridge, f"{scheme}://127.0.0.1:{listener.getsockname()[1]}", front.daemon.url)
               for scheme in ("mqtt", "mqtts")]
    with contextlib.ExitStack() as stack:
        for _ in bridges:
            stack.enter_context(listener.accept()[0])
        for bridge in bridges:
            assert front.power("standby")["power"]["state"] == "standby"
            assert front.power("on")["power"]["state"] == "on"
            rests(bridge, 3)
        for bridge in bridges:
            bridge.says("10 s|timed out")
            stack.enter_context(listener.accept()[0])
        for bridge in bridges:
            bridge.stop()


def test_a_frozen_broker_holds_up_neither_the_daemon_nor_a_stop(broker, screen, bridge, front):
    broker.process.send_signal(signal.SIGSTOP)
    for number in range(300):
        front.put("/backlight", {"percent": 1 + number % 100})
    bridge.stop()
    broker.process.send_signal(signal.SIGCONT)
    screen.is_unavailable()


def test_a_frozen_daemon_holds_up_no_stop(screen, bridge, daemon):
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        screen["light"].turn("off")
        rests(bridge, 0.5)
        bridge.stop()
        screen.is_unavailable()
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def test_a_resolver_that_hangs_holds_up_neither_the_daemon_nor_a_stop(stopped_broker, front, launch,
                                                                      resolver):
    bridge = launch(Bridge, f"mqtt://slow.invalid:{stopped_broker.port}", front.daemon.url,
                    env=resolver)
    bridge.says("the resolver hangs")
    assert front.power("standby")["power"]["state"] == "standby"
    rests(bridge, 5)
    bridge.says("slow.invalid.*(resol|look|10 s)")
    bridge.stop()


def test_an_unknown_name_is_named(stopped_broker, daemon, launch, resolver):
    bridge = launch(Bridge, f"mqtt://missing.invalid:{stopped_broker.port}", daemon.url,
                    env=resolver)
    bridge.says("missing.invalid.*(not known|resol|look)")


def relay(peers):
    while data := (ready := select.select(peers, [], [])[0][0]).recv(4096):
        peers[ready].sendall(data)


def act_as_an_old_broker(listener, port):
    """Refuses protocol level 5 as MQTT 3.1.1 says, and passes the next client on to mosquitto."""
    while True:
        with listener.accept()[0] as client:
            hello = client.recv(4096)
            if b"\0\4MQTT\4" not in hello:
                client.sendall(bytes([0x20, 2, 0, 1]))
                continue
            with socket.create_connection(("127.0.0.1", port)) as server:
                server.sendall(hello)
                with contextlib.suppress(ConnectionError):
                    relay({client: server, server: client})
            return


def test_a_broker_without_mqtt_5_will_do(assistant, broker, listener, daemon, launch):
    assistant.publish("paneld/lobby/front/light/set", '{"state": "OFF"}', retain=True)
    assistant.catch_up()
    threading.Thread(target=act_as_an_old_broker, args=(listener, broker.port), daemon=True).start()
    bridge = launch(Bridge, f"mqtt://127.0.0.1:{listener.getsockname()[1]}", daemon.url)
    bridge.says("retained")
    screen = assistant.device().shows(light=100, control="request")
    works(screen, 30)
    bridge.stop(signal.SIGKILL)
    screen.is_unavailable()
