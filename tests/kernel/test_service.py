"""The shipped units under systemd."""

import contextlib
import re

import pytest

from boards import ACX567AKM, BITBANG, FRAME_S, PD035QX2, PD050QX1
from machine import CURL, wait_for

LIT = PD035QX2 | {"start": "on"}
UP = "VDD=1 VDDA=1 RESET=1 VIDEO=1 SHUT=0 LIGHT=1"
DOWN = "LIGHT=0 SHUT=1 VIDEO=0 RESET=0 VDDA=0 VDD=0"
RESTART = "systemctl restart paneld"
KILL = "systemctl kill --signal=KILL paneld"
HANG = "systemctl kill --signal=STOP paneld"


def light(machine, board=LIT):
    machine.start(board)
    machine.power("on")
    machine.trace()


def replace_daemon(machine, command):
    """Returns the trace from the command until the next daemon has the panel on."""
    old = machine.property("MainPID")
    machine.run(command)
    wait_for(lambda: machine.property("MainPID") not in (old, "0"), "another daemon")
    machine.await_state("on")
    return machine.trace()


@contextlib.contextmanager
def extra_units(machine, files):
    """`files` has the text of units and drop-ins by their names."""
    script = "cd /run/systemd/system\n"
    for name, text in files.items():
        script += f"install -Dm644 /dev/stdin {name} <<'END'\n{text}\nEND\n"
    machine.run(script + "systemctl daemon-reload")
    try:
        yield
    finally:
        machine.run(f"cd /run/systemd/system; rm {' '.join(files)}; systemctl daemon-reload")


def test_exposure_and_confinement(machine):
    light(machine)
    report = machine.run("systemd-analyze security --no-pager paneld.service")
    assert float(re.search(r"exposure level for paneld.service: ([\d.]+)", report)[1]) <= 2.5
    process = f"/proc/{machine.property('MainPID')}"
    assert machine.run(f"stat -c %U {process}") == "paneld"
    status = machine.run(f"cat {process}/status")
    for line in "CapBnd:\t0000000000000000", "NoNewPrivs:\t1", "Seccomp:\t2":
        assert line in status
    assert machine.run("stat -c '%U %a' /var/lib/paneld") == "paneld 700"


def test_units_are_valid(machine):
    assert machine.run("systemd-analyze verify --man=no paneld.service paneld-suspend.service "
                       "paneld-shutdown.service paneld-fleet.timer "
                       "paneld-night@front.timer paneld-day@front.timer") == ""


def test_operators_get_the_api_and_no_device(machine):
    light(machine)
    user = "setpriv --reuid=1000 --regid=1000"
    health = f"{CURL} --fail http://localhost/v1/health"
    machine.run(f"{user} --groups=paneld {health}")
    assert machine.run(f"{user} --clear-groups {health} 2>/dev/null || echo $?") == "7"
    files = ("/dev/spidev0.0 /dev/gpiochip* /sys/class/pwm/*/export "
             "/sys/class/backlight/*/brightness /sys/bus/iio/devices/*/out_voltage0_raw")
    assert set(machine.run(f"stat -c %U {files}").split()) == {"paneld"}
    assert machine.run(f"{user} --groups=paneld find {files} -writable") == ""


def test_stop_powers_down_in_order_and_a_request_starts_it_again(machine):
    light(machine)
    machine.run("systemctl stop paneld")
    trace = machine.trace()
    assert trace.story() == DOWN
    assert trace.time("VIDEO", 0) - trace.time("SHUT", 1) >= 6 * FRAME_S
    assert machine.property("Result") == "success"
    assert machine.property("ActiveState") == "inactive"
    assert "front" not in machine.run("ls /run/paneld/handover")

    machine.await_state("on")
    assert machine.trace().story() == UP

    machine.run("systemctl stop paneld.socket")
    wait_for(lambda: machine.property("ActiveState") == "inactive", "the daemon's end")
    assert machine.trace().story() == DOWN


def test_status_text_and_journal_fields(machine):
    light(machine)
    assert machine.property("StatusText") == "Panels: front on"
    machine.power("standby")
    assert machine.property("StatusText") == "Panels: front standby"
    matches = f"_PID={machine.property('MainPID')} PANEL=front"
    lit, change, asleep = machine.journal(matches)[-3:]
    assert (lit["POWER_STATE"], change["WHO"], asleep["POWER_STATE"]) == ("on", "uid 0", "standby")


@pytest.mark.parametrize("board", [
    PD035QX2, ACX567AKM, PD050QX1 | {"dac": "iio:mcp4922:0", "dac_max": 4095},
], ids=lambda board: board["model"])
def test_restart_and_crash_move_no_line_that_has_kept_its_level(machine, board):
    light(machine, board)
    for command in RESTART, KILL:
        trace = replace_daemon(machine, command)
        assert trace.story() == ""
        assert trace.frames(), "the registers are rewritten"
        assert all(word.text[1:] != "000" for word in trace.words(16, bus="DAC"))


def test_upgrade_that_restarts_the_socket_too_moves_no_line(machine):
    light(machine, LIT | BITBANG)
    upgrade = "systemctl daemon-reload; systemctl restart paneld.service paneld.socket"
    assert replace_daemon(machine, upgrade).story() == ""


def test_restart_keeps_a_dimmed_pwm(machine):
    light(machine, PD035QX2 | {"backlight": "pwm:dimmer:0", "backlight_hz": 100})
    machine.dim(30)
    machine.run("cd /sys/kernel/tracing; echo 1 >events/pwm/pwm_apply/enable")
    try:
        machine.run(RESTART)
        assert machine.status()["backlight"] == {"percent": 30, "output_percent": 30, "lit": True,
                                                 "dimmable": True, "last_lit_percent": 30}
        assert "pwm_apply" not in machine.run("grep -v gpio_ /sys/kernel/tracing/trace")
        machine.dim(40)
        assert "pwm_apply" in machine.run("grep -v gpio_ /sys/kernel/tracing/trace")
    finally:
        machine.run("cd /sys/kernel/tracing; echo 0 >events/pwm/pwm_apply/enable")
    assert machine.trace().story() == ""


def test_lines_that_have_lost_their_level_mean_a_cold_start(machine):
    light(machine, {"model": "pd035qx2", "spi": "/dev/spidev0.0", "line.vdd": "LOOSE_VDD",
                    "line.reset": "LOOSE_RESET", "line.shut": "LOOSE_SHUT",
                    "backlight": "gpio:LOOSE_LIGHT"})
    for command in RESTART, KILL:
        trace = replace_daemon(machine, command)
        story = trace.story().replace("LOOSE_", "").split()
        assert sorted(story[:3]) == ["LIGHT=0", "RESET=0", "VDD=0"], "as the new daemon finds them"
        assert story[3:] == ["SHUT=1", "VDD=1", "RESET=1", "SHUT=0", "LIGHT=1"]
        frames = trace.frames()
        assert trace.time("LOOSE_RESET", 1) < frames[0].start
        assert frames[-1].end < trace.time("LOOSE_SHUT", 0)
        assert trace.time("LOOSE_LIGHT", 1) - trace.time("LOOSE_SHUT", 0) >= 11 * FRAME_S


def test_without_handover_a_restart_or_crash_goes_down_and_up_in_order(machine):
    light(machine, LIT | {"handover": "no"})
    for command in RESTART, KILL:
        assert replace_daemon(machine, command).story() == f"{DOWN} {UP}"


def test_watchdog_replaces_a_hung_daemon_and_no_other(machine):
    light(machine)
    pid = machine.property("MainPID")
    fed = machine.property("WatchdogTimestampMonotonic")
    wait_for(lambda: machine.property("WatchdogTimestampMonotonic") != fed, "the daemon's ping")
    assert machine.property("MainPID") == pid
    assert replace_daemon(machine, HANG).story() == ""
    assert len(machine.journal("UNIT=paneld.service UNIT_RESULT=watchdog")) == 1


def test_panels_are_off_during_sleep(machine):
    def nap():
        machine.run("systemctl start nap")
        wait_for(lambda: machine.property("ActiveState", "paneld-suspend") == "inactive", "resume")

    light(machine)
    nap()
    machine.await_state("on")
    assert machine.trace().story() == f"{DOWN} asleep {UP}"

    machine.stop()
    nap()
    assert machine.property("ActiveState") == "inactive"


def test_night_schedule(machine):
    timers = "paneld-night@front.timer paneld-day@front.timer"
    light(machine)
    machine.run(f"date -s 'tomorrow 12:00'; systemctl start {timers}")
    try:
        machine.run("date -s 22:59:59")
        machine.await_state("off")
        machine.run("date -s 'tomorrow 06:59:59'")
        machine.await_state("on")
    finally:
        machine.run(f"systemctl stop {timers}")
    assert machine.trace().story() == f"{DOWN} {UP}"

    wait_for(lambda: machine.property("ActiveState", "paneld-day@front") == "inactive", "its end")
    machine.stop()
    machine.run("systemctl start paneld-day@front")
    assert machine.property("ActiveState") == "inactive"


def test_a_sync_neither_starts_nor_outlives_a_stopped_daemon(machine):
    # Stands for a sync that waits for its server.
    slow = "[Unit]\nConditionPathExists=\n[Service]\nExecStart=\nExecStart=sleep infinity"
    with extra_units(machine, {"paneld-fleet.service.d/slow.conf": slow}):
        machine.run("timeout 120 systemctl start paneld-fleet")
        assert machine.property("ActiveState") == "inactive"

        light(machine)
        machine.run("systemctl start --no-block paneld-fleet")
        wait_for(lambda: machine.property("SubState", "paneld-fleet") == "start", "the sync")
        machine.stop()
        assert machine.property("ActiveState", "paneld-fleet") == "inactive"


def test_shutdown_ends_the_video_last_and_the_start_does_not_wait_for_it(machine):
    units = {
        # Its own order would stop it before the daemon. It starts when the test lets it.
        "display-manager.service":
            "[Unit]\nAfter=paneld.service multi-user.target\n"
            "[Service]\nType=oneshot\nRemainAfterExit=yes\n"
            "ExecStart=sh -c 'until rm /run/go 2>/dev/null; do sleep 1; done'\n"
            "ExecStop=sh -c 'echo blanked >/sys/kernel/tracing/trace_marker'",
        # Stops them in one transaction, as shutdown.target does.
        "end.target": "[Unit]\n" + "".join(
            f"{key}=paneld.service paneld-shutdown.service display-manager.service\n"
            for key in ("Conflicts", "After")),
    }
    with extra_units(machine, units):
        machine.run("systemctl start --no-block display-manager")
        light(machine, LIT)
        machine.run("touch /run/go; systemctl start display-manager paneld-shutdown\n"
                    "systemctl restart paneld-shutdown")
        assert machine.trace().story() == ""

        machine.run("systemctl start end.target")
        assert machine.trace().story() == f"{DOWN} blanked"
        assert machine.property("Result") == "success"
        machine.run("systemctl start paneld")
        machine.await_state("on")

    machine.stop()
    machine.run("systemctl stop paneld-shutdown")
    assert machine.property("ActiveState") == "inactive"


def test_reload_needs_no_procps(machine):
    light(machine)
    pid = machine.property("MainPID")
    machine.run("mount --bind /dev/null /usr/bin/kill")
    try:
        machine.run("systemctl reload paneld")
    finally:
        machine.run("umount /usr/bin/kill")
    assert machine.property("MainPID") == pid
    assert machine.trace().story() == ""
