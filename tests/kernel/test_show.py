"""panelctl's pictures on vkms, which gives a checksum of each frame that it scans out."""

import struct
import zlib

import pytest

from boards import PD035QX2
from machine import wait_for

CRC = "/sys/kernel/debug/dri/0/crtc-0/crc"
# Opening the file starts the checksums, and a read gives one: the frame's number, then its CRC.
SCANNED = f"echo auto >{CRC}/control; dd if={CRC}/data bs=64 count=1 status=none"
STATE = "grep -E '^\\s+(fb=|enable=|active=|mode:)' /sys/kernel/debug/dri/0/state"
HAS_MASTER = "grep -q ' y  *[yn] ' /sys/kernel/debug/dri/0/clients"

# vkms has no smaller mode.
VGA = PD035QX2 | {"model": "vga", "line.vdda": None, "line.shut": None}
MODULE = ("[module]\ncontroller = st7701s\nframing = 9-bit\ndrive_inversion = dot\n"
          "[timing]\nclock-frequency = 25175000\n"
          "hactive = 640\nhfront-porch = 16\nhsync-len = 96\nhback-porch = 48\n"
          "vactive = 480\nvfront-porch = 10\nvsync-len = 2\nvback-porch = 33\n"
          "[init]\nsend = FF 77 01 00 00 11\nsend = B1 43\nsend = FF 77 01 00 00 00\n"
          "send = 11\nwait_ms = 130\nsend = 29\n")
GREY, MAGENTA, GREEN = (128, 128, 128), (128, 0, 128), (0, 128, 0)


def checksum(*tile):
    """Of a screen filled with these rows of pixels. vkms sums ARGB of 16 bits, uninverted."""
    rows = [b"".join(struct.pack("<4H", 0xFFFF, *(257 * level for level in pixel)) for pixel in row)
            * (640 // len(row)) for row in tile]
    return f"{zlib.crc32(b''.join(rows) * (480 // len(rows)), 0xFFFFFFFF) ^ 0xFFFFFFFF:#010x}"


@pytest.fixture
def machine(machine):
    yield machine
    machine.run("for job in /run/job-*; do kill $(cat $job) || :; rm -f $job; done 2>/dev/null")


def begin(machine, name, command, ready):
    """Leaves the command running once it has printed that text, and returns its output."""
    return machine.run(f": >/run/{name}; {command} >/run/{name} 2>&1 & echo $! >/run/job-{name}\n"
                       f"until grep -q '{ready}' /run/{name}; do\n"
                       f"kill -0 $! || {{ cat /run/{name}; exit 1; }}; sleep 0.1; done\n"
                       f"cat /run/{name}")


def end(machine, name):
    machine.run(f"job=$(cat /run/job-{name}); rm /run/job-{name}; kill $job\n"
                "while grep -qs '^State:.[^Z]' /proc/$job/status; do sleep 0.05; done")


def test_calibrate_wakes_the_panel_with_its_pattern(machine):
    machine.start(VGA | {"video": "drm:Virtual-1", "video_timeout_s": 0.1, "start": "on"},
                  module=MODULE)
    before = machine.run(STATE)
    # The panel has no video but the pattern, and a search needs it lit.
    output = machine.run(f"panelctl calibrate front --meter '({SCANNED}) >/run/seen; exit 7' || :")
    assert "pattern is on Virtual-1" in output and "status 7" in output
    assert machine.run("cat /run/seen").split()[1] == checksum([MAGENTA, GREEN], [GREEN, MAGENTA])
    assert machine.run(STATE) == before


def test_show_finds_the_output_by_size_and_puts_back_anothers_picture(machine):
    machine.start(VGA, module=MODULE)
    machine.run("mkfifo /run/never")
    # With -d it leaves its picture up without being the master, as the kernel's console does.
    modetest = "stdbuf -oL modetest -M vkms -s Virtual-1:800x600"
    begin(machine, "console", f"{modetest} -d -F plain <>/run/never", "setting mode")
    wait_for(lambda: machine.run(f"{STATE} | grep -q 800x600 && ! {HAS_MASTER} && echo up || :"),
             "modetest to let go")
    before = machine.run(STATE)

    begin(machine, "show", "panelctl show front grey", "Showing grey on Virtual-1")
    assert machine.run(SCANNED).split()[1] == checksum([GREY])
    refusal = machine.run("panelctl show front card || echo status $?")
    assert "holds the display Virtual-1" in refusal and refusal.endswith("status 1")
    output = machine.run("panelctl calibrate front --meter false || :")
    assert "going on without drawing the pattern: a compositor" in output
    end(machine, "show")
    assert machine.run(STATE) == before

    output = machine.run("panelctl show front card --for 0.1")
    assert "Showing card" in output and "panelctl power front on" in output
    assert machine.run(STATE) == before
    end(machine, "console")
    machine.run("modetest -M vkms -w $(cat /sys/class/drm/*-Virtual-1/connector_id):DPMS:3")
