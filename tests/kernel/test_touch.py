"""The waking touch, under the shipped unit and udev rules."""

import pytest

from boards import PD035QX2
from fingers import BTN_TOUCH, MULTI, SINGLE, Touchscreen
from machine import wait_for

NAME = "Test touchscreen with a name of over sixty-four characters, as on USB"
BOARD = PD035QX2 | {"start": "on", "touch": NAME}
KEYBOARD, PIN_PAD = list(range(1, 89)), [*range(2, 12), 28]


@pytest.fixture(autouse=True)
def unplugged(machine):
    yield
    machine.hands("unplug")


def darken(machine):
    machine.request("PUT", "/panels/front/power", {"state": "standby", "until_activity": True})


def await_wake(machine, screen):
    machine.await_state("on")
    screen.await_grab(False)


def cpu_ticks(machine):
    stat = machine.run("read -r pid </sys/fs/cgroup/system.slice/paneld.service/cgroup.procs\n"
                       "cat /proc/$pid/stat").split()
    return int(stat[13]) + int(stat[14])


def test_dimmed_the_first_tap_only_wakes_and_the_second_lands_on_the_same_spot(machine):
    screen = Touchscreen(machine, NAME, SINGLE)
    screen.tap(100, 200)
    assert screen.seen() == "0@100,200 0^"
    machine.start(BOARD | {"backlight": "class:backlight", "policy.dim_after_s": 2})
    screen.await_grab()
    wait_for(lambda: machine.status()["backlight"]["output_percent"] == 20, "the dimming")

    def wakes():
        screen.send(screen.press(400, 500), screen.press(500, 600))
        return machine.status()["backlight"]["output_percent"] > 20

    wait_for(wakes, "the wake")
    machine.request("POST", "/panels/front/activity", {"keep_awake_s": 600})
    screen.send(screen.lift())
    screen.await_grab(False)
    assert screen.seen() == ""
    screen.tap(500, 600)
    assert screen.seen() == "0@500,600 0^"


def test_dark_no_gesture_is_cut_in_two(machine):
    screen = Touchscreen(machine, NAME)
    machine.start(BOARD)
    machine.await_state("on")

    # The finger that has pressed "off" is the application's to the end, and wakes nothing.
    screen.send(screen.press(100, 200))
    darken(machine)
    screen.send(screen.lift())
    screen.await_grab()
    assert screen.seen() == "0@100,200 0^"
    assert machine.status()["power"]["state"] == "standby"

    screen.send(screen.press(500, 600), screen.press(700, 800, slot=1))
    machine.await_state("on")
    screen.send(screen.lift(0))
    screen.send(screen.lift(1))
    screen.await_grab(False)
    assert screen.seen() == ""
    screen.send(screen.press(700, 800, slot=1), screen.press(500, 600), screen.lift(1),
                screen.lift(0))
    assert screen.seen() == "1@700,800 0@500,600 1^ 0^"

    # A gesture that overflows the daemon's queue.
    darken(machine)
    screen.await_grab()
    machine.run("systemctl kill --signal=STOP paneld")
    screen.send(*(screen.press(100 + n % 2 * 200, 300, slot=2) for n in range(400)),
                screen.lift(2))
    machine.run("systemctl kill --signal=CONT paneld")
    await_wake(machine, screen)
    screen.send(screen.press(300, 300, slot=2), screen.lift(2))
    assert screen.seen() == "2@300,300 2^"

    # A contact that never ends keeps nobody out for good.
    darken(machine)
    screen.await_grab()
    screen.send(screen.press(900, 900, slot=3))
    await_wake(machine, screen)
    screen.tap(50, 60)
    assert screen.seen() == "0@50,60 0^"


def test_plugging_a_rival_grab_and_a_restart_while_dark(machine):
    machine.start(BOARD)
    machine.await_problem("no touchscreen is present")
    darken(machine)
    screen = Touchscreen(machine, NAME)
    screen.await_grab()

    machine.hands("unplug", screen.node)
    other = Touchscreen(machine, "Another")
    machine.await_problem("the touchscreens are: Another")
    machine.run("udevadm settle")
    before = cpu_ticks(machine)
    machine.run("sleep 0.5")
    assert cpu_ticks(machine) - before < 20, "of the 50 that a busy loop would take"
    old_node, screen = screen.node, Touchscreen(machine, NAME)
    assert other.node == old_node != screen.node
    screen.await_grab()
    assert not other.is_grabbed()

    machine.run("systemctl restart paneld")
    screen.await_grab()
    assert machine.status()["power"]["state"] == "standby"
    screen.tap(500, 600)
    await_wake(machine, screen)
    assert screen.seen() == ""

    machine.hands("grab", screen.node, 1)
    darken(machine)
    machine.await_problem("another program")
    machine.hands("grab", screen.node, 0)
    screen.await_grab()
    machine.await_problem(NAME, False)


def test_keyboards_and_pin_pads_stay_unreadable(machine):
    secret = [machine.hands("plug", NAME, keys, axes) for keys, axes in [
        (KEYBOARD, []), (PIN_PAD, []), ([BTN_TOUCH, *PIN_PAD], MULTI)]]
    # Meta and F1 to F6, as goodix.c declares them.
    goodix = Touchscreen(machine, "Goodix Capacitive TouchScreen", keys=[125, *range(59, 65)])
    machine.start(BOARD)
    machine.await_problem("has a keyboard's keys, which paneld does not read; "
                          "the touchscreens are: Goodix")

    screen = Touchscreen(machine, NAME)
    darken(machine)
    screen.await_grab()
    readable = machine.run("udevadm settle\n"
                           "setpriv --reuid=paneld --regid=paneld --groups=video "
                           f"find {' '.join(secret)} {goodix.node} {screen.node} -readable")
    assert readable.split() == [goodix.node, screen.node]
