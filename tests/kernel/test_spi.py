"""The ways to make SPI, as a logic analyser would see them."""

import re

import pytest

from boards import A030DW01, ACX567AKM, BITBANG, PD035QX2, PD050QX1, TX09D200VM0BPA
from wires import texts


def commands(machine, board, size, **decoding):
    machine.start(board)
    machine.trace()
    machine.power("on")
    machine.stop()
    return texts(machine.trace().words(size, **decoding))


def test_native_packed_and_bit_banged_words_are_the_same(machine):
    native = commands(machine, ACX567AKM | {"spi_words": "native"}, 9)
    assert native[-4:] == ["011", "029", "028", "010"]
    assert commands(machine, ACX567AKM | {"spi_words": "packed"}, 9, packed=True) == native
    assert commands(machine, ACX567AKM | BITBANG, 9, bus="BB") == native
    assert commands(machine, ACX567AKM | BITBANG | {"spi_mode": 0}, 9, bus="BB") == native


def test_13_bit_words_can_be_bit_banged_or_padded(machine):
    native = commands(machine, PD050QX1, 13)
    assert native[0] == "0101"
    assert commands(machine, PD050QX1 | BITBANG, 13, bus="BB") == native
    assert commands(machine, PD050QX1 | {"frame": "16-leading"}, 16) == native


@pytest.mark.parametrize("bus, wiring, miso", [
    ("SPI", {}, ("bus", 2)),
    ("BB", BITBANG | {"line.miso": "BB_MISO"}, ("loose", 2)),
])
def test_four_wire_read(machine, bus, wiring, miso):
    machine.start(TX09D200VM0BPA | wiring | {"readback": "yes"})
    machine.power("standby")
    for direction, value in ("up", 0xff), ("down", 0):
        machine.pull(*miso, direction)
        machine.trace()
        assert machine.request("GET", "/panels/front/diagnostics")["id1"] == value
        trace = machine.trace()
        (frame,) = trace.frames(bus)
        assert (frame.bits[:9], len(frame.bits)) == (f"{0xda:09b}", 9 + 1 + 8)
        assert not trace.releases


@pytest.mark.parametrize("board, bus, command", [
    (ACX567AKM, "SPI", f"{0xda:09b}"),
    (ACX567AKM | BITBANG, "BB", f"{0xda:09b}"),
    (ACX567AKM | {"spi_words": "packed"}, "SPI", f"{0xda:072b}"),
], ids=["native", "bit-banged", "packed"])
def test_three_wire_read_finds_that_no_module_is_there(machine, board, bus, command):
    machine.start(board | {"readback": "yes"})
    machine.trace()
    assert "ID1" in machine.power("on", expect=503)["detail"]
    machine.stop()
    trace = machine.trace()
    frame = trace.frames(bus)[0]
    assert (frame.bits[:-8], len(frame.bits)) == (command, len(command) + 8)
    # The host lets go of the data wire after its last bit, and before the chip's first.
    release = trace.releases[0]
    rising, falling = ([t for t in trace.times(f"{bus}_SCK", level) if frame.start < t]
                       for level in (1, 0))
    assert release.line == f"{bus}_MOSI"
    assert rising[len(command) - 1] <= release.time <= falling[len(command)]
    assert not trace.times("LIGHT", 1)


def test_reads_in_whole_bytes_are_framed_and_verify_nothing_absent(machine):
    for board, read in (PD035QX2, f"{0x73:08b}[01]{{16}}"), (A030DW01, "[01]1[01]{14}"):
        machine.start(board | {"readback": "yes"})
        machine.trace()
        machine.power("on", expect=503)
        machine.stop()
        trace = machine.trace()
        assert any(re.fullmatch(read, frame.bits) for frame in trace.frames())
        assert not trace.times("LIGHT", 1)
