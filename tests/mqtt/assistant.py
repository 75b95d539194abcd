"""A stand-in for Home Assistant's MQTT integration, which shows what its user would see.

The rules follow its schemas and its handling of discovery. Whatever it would log as invalid, or
pass over in silence as it does a misspelt key, fails the test here. So do templates and
abbreviations, which are not modelled.
"""

import json
import math
import re
import time

AVAILABILITY = {"availability": list, "availability_mode": ["all", "any", "latest"],
                "availability_topic": str, "payload_available": str, "payload_not_available": str}
SOURCE = dict.fromkeys(["topic", "payload_available", "payload_not_available"], str)
INHERITED = {**AVAILABILITY, "state_topic": str, "command_topic": str, "qos": [0, 1, 2]}
ROOT = {**INHERITED, "device": dict, "origin": dict, "components": dict}
ORIGIN = dict.fromkeys(["name", "sw_version", "support_url"], str)
DEVICE = {"identifiers": list, "connections": list, **dict.fromkeys(
    ["name", "manufacturer", "model", "model_id", "serial_number", "hw_version", "sw_version",
     "via_device", "suggested_area", "configuration_url"], str)}
ENTITY = {**AVAILABILITY, "platform": str, "unique_id": str, "name": (str, type(None)), "icon": str,
          "entity_category": ["config", "diagnostic"], "enabled_by_default": bool,
          "json_attributes_topic": str, "qos": [0, 1, 2]}
STATE = {"state_topic": str, "entity_category": ["diagnostic"]}
COMMAND = {"command_topic": str, "entity_category": ["config", "diagnostic"]}
NUMBER = int, float
UNITS = {"illuminance": ["lx"], "temperature": ["°C", "°F", "K"], "voltage": ["V", "mV"],
         "duration": ["d", "h", "min", "s", "ms"], "enum": [None]}
PLATFORMS = {
    "light": {**STATE, **COMMAND, "schema": ["json"], "brightness": bool, "brightness_scale": int,
              "supported_color_modes": [["brightness"], ["onoff"]], "flash": bool,
              "transition": bool},
    "select": {**STATE, **COMMAND, "options": list},
    "number": {**STATE, **COMMAND, "min": NUMBER, "max": NUMBER, "step": NUMBER,
               "mode": ["auto", "box", "slider"], "unit_of_measurement": str,
               "device_class": list(UNITS)},
    "sensor": {**STATE, "device_class": list(UNITS), "unit_of_measurement": str, "options": list,
               "state_class": ["measurement", "total", "total_increasing"],
               "suggested_display_precision": int},
    "binary_sensor": {**STATE, "device_class": ["problem", "occupancy", "heat"]},
    "button": {**COMMAND, "payload_press": str},
}
REQUIRED = {"state_topic", "command_topic", "unique_id", "schema", "supported_color_modes"}
UNKNOWN, UNAVAILABLE = "unknown", "unavailable"


def distinct(values):
    values = list(values)
    return len(set(values)) == len(values)


def check(value, schema, required=()):
    """A schema gives each key's type, or a list of its values."""
    assert set(required) <= set(value), f"{value} needs all of {required}"
    for key, member in value.items():
        assert key in schema, f"unknown key {key}"
        rule = schema[key]
        assert member in rule if isinstance(rule, list) else isinstance(member, rule), (key, member)
        if key.endswith("topic"):
            assert member and not re.search("[+#]", member), f"{key} is {member}"
    assert not {"availability", "availability_topic"} <= set(value)


def check_entity(config):
    schema = {**ENTITY, **PLATFORMS[config["platform"]]}
    check(config, schema, REQUIRED & set(schema))
    assert re.fullmatch(r"\w+:[\w-]+", config.get("icon", "mdi:eye"))
    for source in config.get("availability", []):
        check(source, SOURCE, ["topic"])
    if config.get("device_class") in UNITS:
        assert config.get("unit_of_measurement") in UNITS[config["device_class"]], config
    if config["platform"] == "select" or "options" in config:
        assert config["options"] and distinct(config["options"]), config
    if config["platform"] == "sensor" and "options" in config:
        assert config.get("device_class") == "enum" and "state_class" not in config, config


class Entity:
    def __init__(self, assistant):
        self.assistant = assistant
        self.config = {}
        self.value = UNKNOWN
        self.brightness = None  # in percent
        self.attributes = {}
        self.online = {}  # by topic, the latest last

    @property
    def sources(self):
        """Of availability."""
        single = {**self.config, "topic": self.config.get("availability_topic")}
        return self.config.get("availability", [single] if single["topic"] else [])

    @property
    def topics(self):
        own = {self.config.get("state_topic"), self.config.get("json_attributes_topic")}
        return own - {None} | {source["topic"] for source in self.sources}

    @property
    def state(self):
        each = [self.online.get(source["topic"], False) for source in self.sources]
        latest = [False, *self.online.values()][-1]
        available = {"all": all(each), "any": any(each), "latest": latest}
        if each and not available[self.config.get("availability_mode", "latest")]:
            return UNAVAILABLE
        return self.brightness if self.value == "on" and self.brightness else self.value

    def receive(self, topic, text):
        for source in self.sources:
            words = {source.get("payload_available", "online"): True,
                     source.get("payload_not_available", "offline"): False}
            if topic == source["topic"] and text in words:
                self.online.pop(topic, None)
                self.online[topic] = words[text]
        if not text:
            return  # and the stale value stays
        if topic == self.config.get("json_attributes_topic"):
            self.attributes = json.loads(text)
            assert isinstance(self.attributes, dict)
        if topic == self.config.get("state_topic"):
            self.value = getattr(self, "read_" + self.config["platform"])(text)

    def read_light(self, text):
        message = json.loads(text)
        check(message, {"state": ["ON", "OFF"], "brightness": NUMBER,
                        "color_mode": self.config["supported_color_modes"]}, ["state"])
        if self.config["supported_color_modes"] == ["onoff"]:
            self.brightness = None
        elif message.get("brightness"):
            self.brightness = message["brightness"] * 100 / self.config.get("brightness_scale", 255)
            assert 0 < self.brightness <= 100
        return message["state"].lower()

    def read_select(self, text):
        if text.lower() == "none":
            return UNKNOWN
        assert text in self.config["options"], f"{text} is no option"
        return text

    def read_number(self, text):
        if text == "None":
            return UNKNOWN
        assert self.config.get("min", 0) <= float(text) <= self.config.get("max", 100)
        return float(text)

    def read_sensor(self, text):
        if text == "None":
            return UNKNOWN
        assert len(text) <= 255 and text in self.config.get("options", [text]), text
        numeric = {"unit_of_measurement", "state_class", "suggested_display_precision"}
        if not numeric & set(self.config):
            return text
        assert math.isfinite(float(text))
        return float(text)

    def read_binary_sensor(self, text):
        return {"ON": "on", "OFF": "off", "None": UNKNOWN}[text]

    def send(self, payload):
        assert self.state != UNAVAILABLE
        self.assistant.publish(self.config["command_topic"], payload, qos=self.config.get("qos", 0))

    def turn(self, state, percent=None, **more):
        if percent:
            more["brightness"] = round(percent * self.config.get("brightness_scale", 255) / 100)
        self.send(json.dumps({"state": state.upper(), **more}))

    def select(self, option):
        assert option in self.config["options"]
        self.send(option)

    def set(self, number):
        assert self.config.get("min", 0) <= number <= self.config.get("max", 100)
        self.send(str(number))

    def press(self):
        self.send(self.config.get("payload_press", "PRESS"))


class Assistant:
    """It hears the broker only while a test waits in until(), so nothing changes in between."""

    def __init__(self, broker, prefix="homeassistant"):
        self.broker = broker
        self.prefix = prefix
        self.client = None
        self.restart(birth=False)

    def restart(self, birth=True):
        """Forgets everything."""
        self.close()
        self.devices = {}  # the last discovery, by topic
        self.entities = {}  # by that topic, the component's name and its platform
        self.heard = []
        self.connect()
        if birth:
            self.publish(f"{self.prefix}/status", "online")

    def connect(self):
        self.client = self.broker.client(self.receive)
        for topic in {topic for entity in self.entities.values() for topic in entity.topics}:
            self.client.subscribe(topic)
        self.client.subscribe([(f"{self.prefix}/device/{ids}/config", 0) for ids in ("+", "+/+")])
        self.catch_up()

    def close(self):
        if self.client:
            self.client.disconnect()

    def publish(self, topic, payload, **options):
        self.client.publish(topic, payload, **options)

    def catch_up(self):
        """Takes in all that the broker has had so far, and what new entities then subscribe to."""
        for _ in range(2):
            mark = f"mark/{time.monotonic_ns()}", "mark"
            self.client.subscribe(mark[0])
            self.publish(*mark)
            self.until(lambda: mark in self.heard)

    def until(self, probe, timeout=20):
        deadline = time.monotonic() + timeout
        while not (result := probe()):
            assert time.monotonic() < deadline, f"timed out, showing {self.states()}"
            assert self.client.loop(0.02) == 0, "the broker is gone"
        return result

    def receive(self, message):
        text = message.payload.decode()
        self.heard.append((message.topic, text))
        if message.topic.startswith(f"{self.prefix}/device/"):
            self.discover(message.topic, text)
        for entity in self.entities.values():
            entity.receive(message.topic, text)

    def discover(self, topic, text):
        assert re.fullmatch(r"([\w-]+/){1,2}config", topic[len(f"{self.prefix}/device/"):], re.A)
        if not text:
            self.devices.pop(topic, None)
            self.entities = {key: each for key, each in self.entities.items() if key[0] != topic}
            return
        root = self.devices[topic] = json.loads(text)
        check(root, ROOT, ["device", "origin", "components"])
        check(root["origin"], ORIGIN, ["name"])
        check(root["device"], DEVICE, ["identifiers", "name"])
        assert root["device"]["identifiers"]
        assert distinct(name for device in self.devices.values()
                        for name in device["device"]["identifiers"]), "devices are merged"
        # A component that is merely left out stays.
        for name, config in root["components"].items():
            self.update((topic, name, config["platform"]), config, root)

    def update(self, key, config, root):
        if len(config) == 1:
            self.entities.pop(key, None)
            return
        known = {**ENTITY, **PLATFORMS[config["platform"]]}
        config = {**{name: root[name] for name in INHERITED if name in root and name in known},
                  **config}
        check_entity(config)
        entity = self.entities.setdefault(key, Entity(self))
        assert entity.config.get("unique_id", config["unique_id"]) == config["unique_id"]
        before, entity.config = entity.topics, config
        assert distinct(each.config["unique_id"] for each in self.entities.values())
        # Only a new subscription brings what is retained, and what came before it is lost.
        for topic in entity.topics - before:
            self.client.subscribe(topic, config.get("qos", 0))

    def states(self):
        return {each.config["unique_id"]: each.state for each in self.entities.values()}

    def device(self, name="front", kiosk="lobby"):
        return Device(self, f"paneld_{kiosk}_{name}")


class Device:
    """A device's page. A keyword such as dim_after stands for the entity dim-after."""

    def __init__(self, assistant, identifier):
        self.assistant = assistant
        self.identifier = identifier

    @property
    def entities(self):
        devices = self.assistant.devices
        return {name: entity for (topic, name, _), entity in self.assistant.entities.items()
                if self.identifier in devices[topic]["device"]["identifiers"]}

    def __getitem__(self, name):
        return self.assistant.until(lambda: self.entities.get(name))

    def states(self):
        return {name: entity.state for name, entity in self.entities.items()}

    def shows(self, **states):
        """A light's state is its percentage while it has one."""
        wanted = {name.replace("_", "-"): state for name, state in states.items()}
        self.assistant.until(lambda: wanted.items() <= self.states().items())
        return self

    def is_unavailable(self):
        self.assistant.until(lambda: set(self.states().values()) == {UNAVAILABLE})
