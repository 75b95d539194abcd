"""Modules from users' files, in each framing. What sigrok decodes is held against the file's list,
framed here as docs/description-files.md and the datasheets say."""

import contextlib
from collections import namedtuple

import pytest

from boards import BITBANG, COMMON, lines
from test_service import RESTART, replace_daemon


class Glass(namedtuple("Glass", "controller init calibration before after")):
    """A list has commands, and waits in milliseconds. `before` and `after` are what paneld adds
    to `init`; the calibrated VCOM is in `after`."""

    def sent(self):
        return self.before + self.init + self.after


PAGE_0, PAGE_10, PAGE_11 = (f"FF 77 01 00 00 {page}" for page in ("00", "10", "11"))
GAMMA = "02 13 1B 0D 10 05 08 07 07 24 04 11 0E 2C 33 1D"

# With a repeat, spare zeros, and more frames between two waits than a message holds.
ST7701S = Glass(
    "st7701s",
    [PAGE_10, "C0 3B 00", "CC 10", f"B0 {GAMMA}", f"B1 {GAMMA}", PAGE_11, "B0 5D", "B1 40", "B1 43",
     "E2 00 00 00 00 00 00 00 00", 20, PAGE_0, "3A 60", "11", 130, "29"],
    {"vcom": 1.1},  # 0.1 V and 50h steps of 12.5 mV
    [PAGE_0], [PAGE_11, "B1 50", PAGE_0])
ST7789V = Glass(
    "st7789v",
    ["11", 130, "3A 66", "B2 0C 0C 00 33 33", "BB 20", 20, "D0 A4 A1", "21", "29"],
    {"vcom": 1.0},  # 0.1 V and 24h steps of 25 mV
    [], ["BB 24"])
OTM8009A = Glass(
    "otm8009a",
    ["FF00 80 09 01", "FF80 80 09", "D800 87 87", "D900 39", 20, "3A00 66", "1100", 130, "2900"],
    {"vcom_code": 0x40},
    [], ["D900 40"])

BOARD = {"model": "mine", "serial": "A1"} | COMMON | lines("vdd", "reset")
DC = lines("dc")
SHARED = BOARD | BITBANG | {"spi_share": "yes"}


def module_file(glass, framing, chip_select):
    steps = "".join(f"{'wait_ms' if isinstance(step, int) else 'send'} = {step}\n"
                    for step in glass.init)
    return (f"[module]\ncontroller = {glass.controller}\nframing = {framing}\n"
            f"chip_select = {chip_select}\n"
            "[timing]\nclock-frequency = 6000000\n"
            "hactive = 240\nhfront-porch = 20\nhsync-len = 10\nhback-porch = 20\n"
            f"vactive = 320\nvfront-porch = 8\nvsync-len = 4\nvback-porch = 8\n[init]\n{steps}")


def frames_of(command, framing, chip_select):
    """Each frame is its words in hex. With 8-bit framing, a first digit is the level of D/C."""
    name, *parameters = command.split()
    if framing == "16-bit":
        first = int(name.ljust(4, "0"), 16)
        groups = []
        for address, parameter in enumerate(parameters or [None], first):
            groups.append([f"20{address >> 8:02X}", f"00{address & 0xff:02X}"])
            groups += [[f"40{parameter}"]] if parameter else []
    else:
        groups = [[f"0{name}"] + [f"1{parameter}" for parameter in parameters]]
    words = sum(groups, [])
    return {"word": [[word] for word in words], "address": groups, "command": [words]}[chip_select]


def packed(frames):
    """No-ops in front fill up to eight words."""
    return [["000"] * (-len(words) % 8) + words for words in frames]


def decode(trace, bus, framing):
    """Returns sigrok's frames, and their words as frames_of() has them."""
    frames = trace.frames(bus)
    size = int(framing.split("-")[0])

    def split(frame):
        assert len(frame.bits) % size == 0, frame
        return [frame.bits[i:i + size] for i in range(0, len(frame.bits), size)]

    rows = [split(frame) for frame in frames]
    if framing == "8-bit":
        flags = [split(frame) for frame in trace.frames(bus, data="DC")]
        assert {flag for row in flags for flag in row} <= {"0" * 8, "1" * 8}, "D/C moves in a byte"
        rows = [[flag[0] + word for flag, word in zip(*pair, strict=True)]
                for pair in zip(flags, rows, strict=True)]
    return frames, [[f"{int(word, 2):0{(len(word) + 3) // 4}X}" for word in row] for row in rows]


def light(machine, board, glass, framing, chip_select):
    """Returns the trace from off to lit, of a module that has been calibrated."""
    machine.start(board, module=module_file(glass, framing, chip_select))
    machine.request("PUT", "/panels/front/calibration", glass.calibration)
    machine.trace()
    machine.power("on")
    return machine.trace()


def assert_steps(trace, board, steps, framing, chip_select):
    """The wire has these commands and no more, and each wait lasts. Returns the frames, and
    the times between which each wait falls."""
    frames, words = decode(trace, "BB" if board["spi"] == "gpio" else "SPI", framing)
    expected, waits = [], {}
    for step in steps:
        if isinstance(step, int):
            waits[len(expected)] = step / 1000
        else:
            expected += frames_of(step, framing, chip_select)
    assert words == (packed(expected) if board.get("spi_words") == "packed" else expected)
    pauses = [(frames[index - 1].end, frames[index].start) for index in waits]
    for (start, end), seconds in zip(pauses, waits.values()):
        assert end - start >= seconds
    return frames, pauses


@pytest.mark.parametrize("glass, framing, chip_select, wiring", [
    pytest.param(ST7701S, "9-bit", "word", {"spi_words": "native"}, id="9-bit-native"),
    pytest.param(ST7789V, "8-bit", "command", DC, id="8-bit"),
    pytest.param(ST7789V, "8-bit", "word", DC | BITBANG, id="8-bit-bit-banged"),
    pytest.param(OTM8009A, "16-bit", "address", {}, id="16-bit"),
    pytest.param(OTM8009A, "16-bit", "address", BITBANG | {"spi_mode": 0}, id="16-bit-bit-banged"),
])
def test_the_wire_has_the_list_and_then_the_calibrated_vcom(machine, glass, framing, chip_select,
                                                            wiring):
    board = BOARD | wiring
    trace = light(machine, board, glass, framing, chip_select)
    frames, _ = assert_steps(trace, board, glass.sent(), framing, chip_select)
    assert trace.story() == "VDD=1 RESET=1 VIDEO=1 LIGHT=1"
    assert frames[0].start - trace.time("RESET", 1) >= 0.005
    assert frames[-1].end < trace.time("LIGHT", 1)


def test_packed_words_without_a_reset_line_and_a_restart_without_a_flash(machine):
    board = BOARD | {"spi_words": "packed", "line.reset": None}
    trace = light(machine, board, ST7701S, "9-bit", "command")
    assert_steps(trace, board, [PAGE_0, "01", 5] + ST7701S.sent(), "9-bit", "command")

    trace = replace_daemon(machine, RESTART)
    assert trace.story() == ""
    # No reset and no sleep, and the list's own VCOM does not return even for a moment.
    assert_steps(trace, board, ST7701S.after, "9-bit", "command")


@contextlib.contextmanager
def touch_controller(machine):
    """Another consumer, which can start only if the clock and data lines are free."""
    pid = machine.run("""
        case $(gpioset --version) in
        *' v1.'*) set -- --mode=signal loose 0=1 1=1 ;;
        *) set -- BB_SCK=1 BB_MOSI=1 ;;
        esac
        gpioset "$@" >&2 &
        until gpioinfo | grep -q 'BB_MOSI.*gpioset'; do kill -0 $!; done
        echo $!""")
    try:
        yield
    finally:
        machine.run(f"kill {pid}; while gpioinfo | grep -q gpioset; do :; done")


def test_shared_lines_are_free_between_bursts(machine):
    trace = light(machine, SHARED, ST7701S, "9-bit", "command")
    _, pauses = assert_steps(trace, SHARED, ST7701S.sent(), "9-bit", "command")
    for start, end in pauses:
        released = {event.line for event in trace.releases if start <= event.time <= end}
        assert released == {"BB_SCK", "BB_MOSI"}
    held = machine.run("gpioinfo | grep 'BB_.*paneld'")
    assert "BB_CS" in held and len(held.splitlines()) == 1

    with touch_controller(machine):
        assert machine.status()["power"]["state"] == "on"
    machine.request("PATCH", "/panels/front/settings", {"invert": True})
    assert_steps(machine.trace(), SHARED, [PAGE_0, "21"], "9-bit", "command")

    with touch_controller(machine):
        reply = machine.request("PATCH", "/panels/front/settings", {"invert": False}, expect=503)
        assert 'is held by "gpioset"' in reply["detail"]
        assert not machine.trace().frames("BB")
    assert machine.power("on")["power"]["state"] == "on"
