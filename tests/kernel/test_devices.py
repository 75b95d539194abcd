"""Backlights, the DAC and video from inside the sandbox, and devices that cannot be had."""

from itertools import groupby

import pytest

from boards import BITBANG, FRAME_S, PD035QX2, PD050QX1, TX09D200VM0BPA
from machine import section, wait_for
from wires import texts

PWM = "/sys/devices/platform/dimmer/pwm/pwmchip*"
CLASS = "/sys/class/backlight/backlight"


def numbers(machine, directory, files):
    return [int(word) for word in machine.run(f"cd {directory}; cat {files}").split()]


def pwm_state(machine):
    return numbers(machine, f"{PWM}/pwm0", "period duty_cycle enable")


def await_level(machine, line, level):
    """For a PWM, which takes a new duty at the end of its period."""
    def steady():
        trace = machine.trace()
        return trace.levels[line] == level and not trace.times(line, level)
    wait_for(steady, f"{line} to stay at {level}")


def await_pulses(machine, line):
    machine.trace()
    wait_for(lambda: len(machine.trace().times(line, 1)) > 2, f"pulses on {line}")


@pytest.fixture
def fresh_pwm(machine):
    """Unexported, so that paneld has to wait for udev to hand the channel over."""
    machine.run(f"cd {PWM}; if [ -e pwm0 ]; then echo 0 >pwm0/enable; echo 0 >unexport; fi")


@pytest.mark.parametrize("flag, lit", [("", 1), (",active-low", 0)])
def test_pwm(machine, fresh_pwm, flag, lit):
    machine.start(PD035QX2 | {"backlight": f"pwm:dimmer:0{flag}", "backlight_hz": 100,
                              "start": "on"})
    machine.await_state("on")
    await_level(machine, "PWM", lit)
    assert machine.dim(25)["backlight"]["dimmable"]
    assert pwm_state(machine) == [10_000_000, 2_500_000 if lit else 7_500_000, 1]
    await_pulses(machine, "PWM")
    machine.stop()
    assert pwm_state(machine) == [10_000_000, 0 if lit else 10_000_000, 1]
    await_level(machine, "PWM", 1 - lit)


def test_inverted_dim_pin_with_an_enable_line(machine):
    machine.start(TX09D200VM0BPA | {"backlight": "pwm:dimmer:0", "backlight_hz": 1000,
                                    "line.backlight": "LIGHT"})
    machine.power("on")
    assert pwm_state(machine) == [1_000_000, 0, 1]
    assert machine.trace().levels["LIGHT"] == 1
    machine.dim(0)
    assert pwm_state(machine) == [1_000_000, 1_000_000, 1]
    assert machine.trace().story() == "LIGHT=0"


def test_backlight_class(machine):
    machine.start(PD035QX2 | {"backlight": "class:backlight"})
    machine.dim(40)
    assert numbers(machine, CLASS, "brightness") == [0]
    machine.power("on")
    assert numbers(machine, CLASS, "max_brightness brightness bl_power") == [200, 80, 0]
    await_pulses(machine, "CLASS_PWM")
    machine.power("blank")
    assert numbers(machine, CLASS, "brightness bl_power") == [0, 4]
    await_level(machine, "CLASS_PWM", 0)


@pytest.mark.parametrize("scale, half", [("linear", 37), ("non-linear", 100)])
def test_a_class_device_is_curved_once(machine, scale, half):
    """Of its 200 steps. A lightness of 50 is 18.42 % of the light."""
    machine.run(f"echo {scale} >/run/scale; mount --bind /run/scale {CLASS}/scale")
    try:
        machine.start(PD035QX2 | {"backlight": "class:backlight", "backlight_curve": "perceptual"})
        machine.dim(50)
        machine.power("on")
        assert numbers(machine, CLASS, "brightness") == [half]
        machine.dim(0.1)
        assert numbers(machine, CLASS, "brightness") == [1]
    finally:
        machine.run(f"umount {CLASS}/scale")


def test_dac_makes_vcom_only_while_the_panel_is_awake(machine):
    machine.start(PD050QX1 | {"dac": "iio:mcp4922:0", "dac_max": 4095, "serial": "A1"})
    machine.trace()
    machine.power("on")
    machine.request("PUT", "/panels/front/calibration", {"vcom": 3.5})
    machine.power("off")
    trace = machine.trace()
    # The MCP4922's word ends in twelve bits of its 5 V reference.
    words = trace.words(16, bus="DAC")
    changes = [next(alike) for _, alike in groupby(words, lambda word: word.text)]
    volts = [int(text[1:], 16) * 5 / 4096 for text in texts(changes)]
    assert volts == pytest.approx([0, 3.68, 3.5, 0], abs=0.001)
    assert trace.time("RESET", 1) < changes[1].start < trace.time("LIGHT", 1)
    assert trace.time("LIGHT", 0) < changes[3].end < trace.time("VGG", 0)


def test_watched_video(machine):
    machine.start(PD035QX2 | {"video": "drm:Virtual-1", "video_timeout_s": 1})
    machine.trace()
    machine.run("echo asked >/sys/kernel/tracing/trace_marker")
    assert "no video signal" in machine.power("on", expect=503)["detail"]
    machine.run("echo refused >/sys/kernel/tracing/trace_marker")
    assert machine.status()["power"] == {"state": "standby", "target": "on"}
    trace = machine.trace()
    assert trace.story() == "asked VDD=1 VDDA=1 RESET=1 refused"
    assert trace.marks["refused"] - trace.marks["asked"] >= 1

    # paneld opened the card first. Only the master can set a mode.
    for _ in range(2):
        machine.run("systemctl start display")
        machine.await_state("on")
        assert machine.status()["health"]["error"] is None
        trace = machine.trace()
        assert trace.story() == "SHUT=0 LIGHT=1"
        assert trace.time("LIGHT", 1) - trace.time("SHUT", 0) >= 11 * FRAME_S

        machine.run("systemctl restart paneld")
        machine.await_state("on")
        assert machine.trace().story() == ""

        machine.run("systemctl stop display")
        machine.await_state("standby")
        assert "no video signal" in machine.status()["health"]["error"]
        assert machine.trace().story() == "LIGHT=0 SHUT=1"


BROKEN = {
    "no-spi": ({"spi": "/dev/spidev9.0"}, ["/dev/spidev9.0", "No such file", "device tree"]),
    "no-line": ({"backlight": "gpio:NOWHERE"}, ['"NOWHERE"', "gpioinfo"]),
    "no-chip": ({"backlight": "gpio:nowhere:3"}, ['"nowhere"', "gpiodetect"]),
    "no-pwm": ({"backlight": "pwm:nowhere:0"}, ['"nowhere"', "dimmer"]),
    "no-channel": ({"backlight": "pwm:dimmer:7"}, ["/export", "no such channel"]),
    "no-class": ({"backlight": "class:nowhere"}, ["/sys/class/backlight/nowhere"]),
    "no-dac": ({"model": "pd050qx1", "dac": "iio:nowhere:0", "dac_max": 4095},
               ['"nowhere"', "spi1.0"]),
    "no-connector": ({"video": "drm:DPI-1"}, ["DPI-1", "Virtual-1"]),
    "busy-line": ({"backlight": "gpio:bus:0"}, ["bus:0", "/dev/gpiochip", 'held by "sck"']),
    "busy-pwm": ({"backlight": "pwm:taken:0"}, ["/export", "class:NAME"]),
    "ambiguous": ({"backlight": "gpio:TWICE"}, ["bus:7", "loose:8", "CHIP-LABEL:OFFSET"]),
    "sandboxed": ({"spi": "/dev/ttyS3"}, ["/dev/ttyS3", "DeviceAllow="]),
}


def test_broken_panels_name_the_remedy_and_do_not_stop_another(machine):
    others = "".join(section(name, {"model": "pd035qx2", "spi": f"/dev/spidev8.{n}"} | keys)
                     for n, (name, (keys, _)) in enumerate(BROKEN.items()))
    machine.run("chown paneld /dev/ttyS3")
    machine.start(PD035QX2 | BITBANG, others)
    machine.power("on")
    assert machine.trace().levels["LIGHT"] == 1
    assert machine.request("GET", "/health")["status"] == "degraded"
    for name, (_, parts) in BROKEN.items():
        status = machine.status(name)
        assert status["power"]["state"] == "fault"
        for part in parts:
            assert part in status["health"]["error"]


@pytest.mark.parametrize("cause, remedy, parts", [
    ("chown root /dev/spidev0.0", "udevadm trigger --settle /dev/spidev0.0",
     ["/dev/spidev0.0: Permission denied", "60-paneld.rules"]),
    ("flock -F /dev/spidev0.0 sleep infinity & echo $! >/run/holder\n"
     "until grep -q \" $! \" /proc/locks; do sleep 0.1; done", "kill $(cat /run/holder)",
     ["/dev/spidev0.0 is in use by sleep (pid "]),
], ids=["forbidden", "busy"])
def test_panel_lights_once_its_device_can_be_had(machine, cause, remedy, parts):
    machine.run(cause)
    try:
        machine.start(PD035QX2 | {"start": "on"})
        error, status_text = machine.status()["health"]["error"], machine.property("StatusText")
    finally:
        machine.run(remedy)
    for part in parts:
        assert part in error
    assert "front fault (/dev/spidev0.0" in status_text
    machine.await_state("on")


def test_panel_comes_back_with_an_unplugged_device(machine):
    driver = "/sys/bus/spi/drivers/spidev"
    machine.start(PD035QX2)
    machine.power("on")
    machine.run(f"echo spi0.0 >{driver}/unbind")
    try:
        machine.request("PATCH", "/panels/front/settings", {"contrast": 2}, expect=503)
        machine.await_state("fault")
        assert machine.trace().levels["VDD"] == 0
    finally:
        machine.run(f"echo spi0.0 >{driver}/bind; udevadm settle")
    machine.await_state("on")
    assert machine.trace().levels["LIGHT"] == 1
