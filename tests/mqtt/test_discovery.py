"""Which devices and entities appear, under which ids, and how they go."""

import contextlib
import json
import re
import socket

import pytest

from assistant import UNKNOWN, Assistant, distinct
from bridge import Bridge
from described import module, save
from harness import simulated

ALWAYS = {"light": "light", "preset": "select", "dim-after": "number", "sleep-after": "number",
          "control": "sensor", "backlight-hours": "sensor", "vcom": "sensor",
          "problem": "binary_sensor", "release": "button", "wake": "button"}


def retained(broker):
    """What a newcomer gets."""
    with contextlib.closing(Assistant(broker, "unused")) as newcomer:
        newcomer.client.subscribe("#")
        newcomer.catch_up()
        return {topic: text for topic, text in newcomer.heard if not topic.startswith("mark/")}


def reconfigure(daemon, config):
    daemon.config.write_text(config)
    daemon.restart()


def test_a_panel_appears_with_the_manuals_entities_ids_and_topics(assistant, screen, front):
    screen.shows(backlight_hours=0, vcom=round(front.get()["calibration"]["vcom"], 3))
    assert list(assistant.devices) == ["homeassistant/device/paneld_lobby/front/config"]
    assert {key: entity.config["platform"] for key, entity in screen.entities.items()} == ALWAYS
    for key, entity in screen.entities.items():
        config, base = entity.config, f"paneld/lobby/front/{key}"
        assert config["unique_id"] == f"paneld_lobby_front_{key}"
        assert config.get("state_topic", base) == base
        assert config.get("command_topic", base + "/set") == base + "/set"
    assert distinct(entity.config["name"] for entity in screen.entities.values())
    assert screen["light"].config["flash"] is False
    assert screen["backlight-hours"].config["unit_of_measurement"] == "h"
    assert screen["vcom"].config["unit_of_measurement"] == "V"
    assert screen["problem"].config["device_class"] == "problem"


def test_the_stand_in_would_notice_any_misspelt_key(assistant, screen):
    (topic, discovery), = assistant.devices.items()
    for part in (discovery, discovery["device"], discovery["origin"],
                 *discovery["components"].values()):
        part["nmae"] = "x"
        with pytest.raises(AssertionError, match="unknown key nmae"):
            assistant.discover(topic, json.dumps(discovery))
        del part["nmae"]


def test_two_kiosks_share_no_id_and_a_swap_changes_none(assistant, kiosk):
    """Both modules have the serial A1."""
    lobby, _ = kiosk(simulated() + simulated(name="back_2", serial="A2"))
    kiosk(simulated(), name="till-2")
    screens = assistant.device(), assistant.device("back_2"), assistant.device(kiosk="till-2")
    for screen, percent in zip(screens, (10, 20, 30)):
        screen.shows(light=100)["light"].turn("on", percent)
    for screen, percent in zip(screens, (10, 20, 30)):
        screen.shows(light=percent)
    before = set(assistant.devices), set(assistant.states())

    lobby.panel().put("/module", {"serial": "B7654321"})
    lobby.panel().put("/backlight", {"percent": 11})
    screens[0].shows(light=11)
    assistant.restart()
    screens[0].shows(light=11)
    assert (set(assistant.devices), set(assistant.states())) == before


def test_the_id_is_the_hosts_name_by_default(assistant, broker, daemon, launch):
    launch(Bridge, broker.url, daemon.url, kiosk=None)
    name = re.sub("[^A-Za-z0-9]", "-", socket.gethostname().split(".")[0])[:63]
    assistant.device(kiosk=name).shows(light=100)


def test_another_discovery_prefix(broker, daemon, launch):
    launch(Bridge, broker.url, daemon.url, "--discovery-prefix", "site/ha")
    with contextlib.closing(Assistant(broker, "site/ha")) as assistant:
        assistant.device().shows(light=100)
    assert not [topic for topic in retained(broker) if topic.startswith("homeassistant")]


def test_a_backlight_that_cannot_dim_is_only_on_or_off(assistant, kiosk):
    daemon, _ = kiosk(simulated(backlight="gpio:LCD_BL", spi="/dev/spidev0.0",
                                **{"line.reset": "RESET", "line.shut": "SHUT"}), "--simulate")
    screen = assistant.device().shows(light="on")
    assert screen["light"].config["supported_color_modes"] == ["onoff"]
    screen["light"].turn("off")
    screen.shows(light="off")["light"].turn("on", brightness=30)
    screen.shows(light="on")
    assert daemon.panel().get()["backlight"]["percent"] == 100


def test_vcom_is_announced_as_the_module_has_it(assistant, kiosk, scratch):
    for name, controller in ("plain", "generic"), ("coded", "otm8009a"):
        directory = save(scratch, module(controller), f"{name}.panel")
    kiosk(simulated("plain", "plain") + simulated("coded", "coded"), "--model-dir", directory)
    assert "vcom" not in assistant.device("plain").shows(light=100).entities
    vcom = assistant.device("coded").shows(light=100)["vcom"]
    assert "unit_of_measurement" not in vcom.config
    assistant.until(lambda: vcom.state in (0x4E, str(0x4E)))


def test_a_sensor_appears_with_its_first_reading(screen, front):
    front.put("/environment", {"lux": 120.26})
    screen.shows(lux=120.3)
    assert "temperature" not in screen.entities
    front.put("/environment", {"celsius": -4.5})
    screen.shows(lux=120.3, temperature=-4.5)
    assert screen["lux"].config["device_class"] == "illuminance"
    assert screen["temperature"].config["unit_of_measurement"] == "°C"


@pytest.mark.parametrize("bridge_is_away", [False, True])
def test_what_has_gone_is_removed(assistant, broker, kiosk, scratch, bridge_is_away):
    (scratch / "lux").write_text("50\n")
    daemon, bridge = kiosk(simulated(light=scratch / "lux") + simulated(name="back", serial="A2"))
    kiosk(simulated(name="back"), name="lobby-2")
    front, back = assistant.device().shows(lux=50), assistant.device("back").shows(light=100)
    neighbour = assistant.device("back", "lobby-2").shows(light=100)

    if bridge_is_away:
        bridge.stop()
    reconfigure(daemon, simulated())
    if bridge_is_away:
        bridge.start()
    assistant.until(lambda: set(front.entities) == set(ALWAYS) and not back.entities)
    front.shows(light=100)
    neighbour.shows(light=100)
    assistant.until(lambda: not [item for item in retained(broker).items()
                                 if re.search("lobby/back|lux", str(item))])


def test_another_model_under_the_same_name_keeps_the_ids(assistant, screen, daemon):
    before = set(assistant.states())
    reconfigure(daemon, simulated("acx567akm"))
    assistant.until(lambda: "acx567akm" in str(assistant.devices).lower())
    screen.shows(light=100, preset=UNKNOWN)
    assert set(assistant.states()) <= before
