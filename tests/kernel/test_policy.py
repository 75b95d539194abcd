"""The policy's sensors and clock, through the kernel's own drivers and under the shipped unit."""

from boards import PD035QX2
from machine import wait_for

BOARD = PD035QX2 | {"start": "on"}
ZONE = "/sys/class/thermal/thermal_zone0"


def test_presence_light_and_hwmon(machine):
    machine.pull("sensors", 0, "up")
    # The ADC's driver makes 15 ones 799 mV, and cm3605.c makes that (799 - 30) * 650 / 1550 lx.
    machine.pull("sensors", 3, "up")
    machine.run(f"echo 41000 >{ZONE}/emul_temp")
    # The zone's hwmon device has an underscore where the zone's type has a hyphen.
    machine.start(BOARD | {"presence": "PIR", "policy.sleep_after_s": 1, "light": "cm3605",
                           "temperature": "glass_thermal"})
    wait_for(lambda: machine.status()["environment"] == {"lux": 322, "celsius": 41}, "readings")
    machine.await_state("on")
    machine.run("sleep 3")
    machine.pull("sensors", 0, "down")
    machine.await_state("standby")
    trace = machine.trace()
    # The count may have begun at the last reading that was high.
    assert trace.time("LIGHT", 0) - trace.time("PIR", 0) >= 0.8

    machine.pull("sensors", 0, "up")
    machine.await_state("on")


def test_thermal_zone_cuts_off(machine):
    machine.run(f"echo 72000 >{ZONE}/emul_temp")
    machine.start(BOARD | {"temperature": "glass-thermal", "policy.cutoff_celsius": 70})
    wait_for(lambda: machine.status()["control"]["by"] == "heat", "the cut-off")
    machine.await_state("standby")


def test_hours_follow_the_clock_once_it_is_synchronised_and_the_time_zone(machine):
    machine.run("date -s 'tomorrow 23:30'")
    machine.start(BOARD | {"policy.hours": "Mo-Su 07:00-19:00"})
    try:
        machine.await_state("on")
        machine.await_problem("synchronised")
        machine.hands("synchronise")
        machine.await_state("standby")
        machine.await_problem("synchronised", False)

        machine.run("date -s 'tomorrow 10:00'")
        machine.await_state("on")
        machine.run("date -s 03:00")
        machine.await_state("standby")
        # Noon there.
        machine.run("ln -s /usr/share/zoneinfo/Asia/Tokyo /etc/localtime")
        machine.await_state("on")
    finally:
        machine.run("rm -f /etc/localtime; date -s 'tomorrow 12:00'")
