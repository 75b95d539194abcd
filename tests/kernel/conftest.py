"""One boot serves all tests. scripts/test-kernel says in the environment what to boot."""

import os

import pytest

from boards import PD035QX2
from machine import Machine, section

BOOT_CONFIG = section("front", PD035QX2 | {"backlight": "pwm:dimmer:0", "line.backlight": "LIGHT"})


@pytest.fixture(scope="session")
def booted(tmp_path_factory):
    machine = Machine(tmp_path_factory.mktemp("machine"), os.environ["PANELD_KERNEL"],
                      os.environ["PANELD_USR"], os.environ.get("PANELD_INSTALL"), BOOT_CONFIG)
    try:
        machine.await_boot()
        # The enabled service lights its panel with no help, whenever udev gets to the devices.
        assert machine.property("ActiveState") == "active"
        machine.await_state("on")
        machine.stop()
        yield machine
    finally:
        machine.close()


@pytest.fixture
def machine(booted):
    """With the service stopped. pytest shows the journal of a test that fails."""
    booted.trace()
    yield booted
    print(booted.run("journalctl -q -o short-unix -u paneld -u display --cursor-file=/run/cursor"))
    booted.stop()
