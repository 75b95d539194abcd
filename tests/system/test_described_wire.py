"""What a module file puts on the wire: its list, and no more than the manual says is added."""

import pytest

from described import (GAMMA, LISTS, NAME, WAKE, bank, commands, events, fitted, module, on_chip,
                       page, sent, steps, timed, words)
from glass import shows

# With a repeat, a register that is written twice, spare zeros, and no order of addresses.
UNTIDY = [f"E0 {GAMMA}", "B6 01", "B6 01", "B0 FF 00 80", "B6 02", "11 00", 120, "29 00", "36 08"]


def frames(entries, framing, chip_select):
    """What the manual's table of framings makes of a list: the words of each chip select."""
    found = []
    for command in commands(entries):
        head, *data = command.split()
        data = [int(byte, 16) for byte in data]
        if framing == "16-bit":
            first = int(head.ljust(4, "0"), 16)
            groups = []
            for address, byte in enumerate(data or [None], first):
                groups.append([0x2000 | address >> 8, address & 0xFF])
                groups += [] if byte is None else [[0x4000 | byte]]
        else:
            groups = [[int(head, 16), *(0x100 | byte for byte in data)]]
        whole = sum(groups, [])
        found += {"command": [whole], "address": groups,
                  "word": [[word] for word in whole]}[chip_select]
    return found


def traced(trace, framing):
    """As frames(), with the level of the D/C line as a ninth bit."""
    trace = [event for event in trace if "tx" in event]
    if framing == "8-bit":
        return [[int(flag) << 8 | byte for flag, byte in zip(event["dc"], words(event, 8),
                                                             strict=True)] for event in trace]
    return [words(event, int(framing.partition("-")[0])) for event in trace]


def wake(start, scratch, text, **keys):
    """Returns the panel, and the events from standby to the light."""
    panel = fitted(start, scratch, text, "standby", **keys)
    events(panel)
    panel.power("on")
    assert shows(panel)
    return panel, events(panel)


def ms_between(trace, earlier, later):
    at = {command: ms for ms, command in timed(trace)}
    at.update({"light": event["us"] / 1e3 for event in trace if event.get("backlight")})
    at.update({f"{event['line']}={event['level']}": event["us"] / 1e3
               for event in trace if "line" in event})
    return at[later] - at[earlier]


@pytest.mark.parametrize("framing, chip_select", [
    ("9-bit", "command"), ("9-bit", "word"), ("8-bit", "command"), ("8-bit", "word"),
    ("16-bit", "command"), ("16-bit", "address"), ("16-bit", "word")])
def test_a_wake_is_the_list_as_written(start, scratch, framing, chip_select):
    text = module("generic", UNTIDY, framing=framing, chip_select=chip_select)
    _, trace = wake(start, scratch, text)
    assert traced(trace, framing) == frames(UNTIDY, framing, chip_select)


def test_generic_takes_16_bit_addresses(start, scratch):
    init = ["F000 55 AA 52 08 01", "BEFF 00 89", "BE01 4E", "1100", 120, "29"]
    _, trace = wake(start, scratch, module("generic", init, framing="16-bit", address_bits=16,
                                           chip_select="address"))
    assert traced(trace, "16-bit") == frames(init, "16-bit", "address")


def test_the_frames_of_one_command_by_hand(start, scratch):
    _, trace = wake(start, scratch, module("generic", ["B1 43", *WAKE], chip_select="command"))
    first = next(event for event in trace if "tx" in event)
    assert (first["bits"], int(first["tx"], 16)) == (18, 0b0_10110001_1_01000011)


@pytest.mark.parametrize("controller, framing, chip_select, vcom", [
    ("st7701s", "9-bit", "word", [*bank(0x11), "B1 43", *bank(0)]),
    ("st7701s", "8-bit", "command", [*bank(0x11), "B1 43", *bank(0)]),
    ("st7701s", "16-bit", "word", [*bank(0x11), "B1 43", *bank(0)]),
    ("nv3052c", "9-bit", "command", [*page("nv3052c", 1), "3A 45", *page("nv3052c", 0)]),
    ("st7789v", "8-bit", "command", ["BB 20"]),
    ("otm8009a", "16-bit", "address", ["D900 4E"])])
def test_the_standard_page_and_vcom_are_added(start, scratch, controller, framing, chip_select,
                                              vcom):
    text = module(controller, framing=framing, chip_select=chip_select)
    _, trace = wake(start, scratch, text)
    assert traced(trace, framing) == frames([*page(controller, 0), *LISTS[controller], *vcom],
                                            framing, chip_select)


def test_the_frame_key_picks_another_framing(start, scratch):
    _, trace = wake(start, scratch, module("st7789v", chip_select="command"), frame="8-bit")
    assert traced(trace, "8-bit") == frames([*LISTS["st7789v"], "BB 20"], "8-bit", "command")


def test_a_list_that_ends_in_a_bank_is_brought_out_of_it(start, scratch):
    init = [*WAKE, *bank(0x13), "EF 08"]
    panel, trace = wake(start, scratch, module(init=init))
    assert [command for _, command in timed(trace)] == [*bank(0), *commands(init), *bank(0)]
    assert panel.get("/sim")["page"] == 0


@pytest.mark.parametrize("init, expected", [
    (["B0 01"], ["B0 01", "11", "29"]),
    (["11", 120, "B0 01"], ["11", "B0 01", "29"]),
    (["B0 01", "29"], ["B0 01", "29", "11"]),
    # Parameters are not commands.
    (["B0 11 29"], ["B0 11 29", "11", "29"]),
    # Nor does it count to have been awake.
    ([*WAKE, "28", "10"], ["11", "29", "28", "10", "11", "29"]),
    ([*WAKE, "01"], ["11", "29", "01", "11", "29"])])
def test_sleep_out_and_display_on_are_added_if_missing(start, scratch, init, expected):
    _, trace = wake(start, scratch, module("generic", init))
    assert [command for _, command in timed(trace)] == expected


def test_11_and_29_on_another_page_are_registers(start, scratch):
    init = [*page("ili9806e", 6), "11 00", "29 00"]
    panel, trace = wake(start, scratch, module("ili9806e", init))
    assert [command for _, command in timed(trace)][:7] == [
        *page("ili9806e", 0), *init, *page("ili9806e", 0), "11", "29"]
    assert on_chip(panel, "06:11") == "00"


def test_short_waits_are_lengthened_and_long_ones_kept(start, scratch):
    init = ["01", 1, "B0 11 F0", 30, "3A 66", "11", "36 00", "29", 1]
    panel = fitted(start, scratch, module("st7789v", init))
    trace = events(panel)
    assert [command for _, command in timed(trace)] == commands(init)
    for earlier, later, least in (("reset=1", "01", 5), ("01", "B0 11 F0", 5), ("01", "11", 120),
                                  ("B0 11 F0", "3A 66", 30), ("11", "36 00", 5),
                                  ("11", "light", 120)):
        assert ms_between(trace, earlier, later) >= least, (earlier, later)


def test_a_module_lengthens_its_controllers_waits(start, scratch):
    text = module("st7789v", ["3A 66"], reset_wait_ms=140, sleep_wait_ms=40, settle_ms=170)
    trace = events(fitted(start, scratch, text))
    assert ms_between(trace, "reset=1", "3A 66") >= 140
    assert ms_between(trace, "11", "29") >= 40
    assert ms_between(trace, "11", "light") >= 170


@pytest.mark.parametrize("sleep, expected", [
    (None, ["28", "10"]),
    (["28 00", 10, "10 00", 1], ["28 00", "10 00"]),
    (["B6 00"], ["28", "B6 00", "10"])])
def test_the_way_down(start, scratch, sleep, expected):
    panel = fitted(start, scratch, module("generic", more=steps("sleep", sleep) if sleep else ""))
    events(panel)
    panel.power("off")
    trace = events(panel)
    assert [command for _, command in timed(trace)] == expected
    assert ms_between(trace, expected[-1], "vdd=0") >= 120


def test_each_wake_sends_the_list_and_then_what_differs(start, scratch):
    panel = fitted(start, scratch, module("st7789v"), "standby")
    events(panel)
    assert panel.set(colour_order="bgr")["written"] == "pending"
    panel.put("/calibration", {"vcom": 1})
    assert sent(panel) == []
    for _ in range(2):
        panel.power("on")
        trace = events(panel)
        found, listed = [command for _, command in timed(trace)], commands(LISTS["st7789v"])
        assert (found[:len(listed)], sorted(found[len(listed):])) == (listed, ["36 08", "BB 24"])
        assert ms_between(trace, found[-1], "light") >= 0
        panel.power("standby")
        assert sent(panel) == ["28", "10"]


def test_a_large_list_fits_in_the_trace_and_each_sequence_is_marked(start, scratch):
    """As long as real lists get, with a frame for each word."""
    init = [f"{0xB0 + n % 64:02X} {n:02X} 5A" for n in range(253)] + ["F1" + " A5" * 127, *WAKE]
    panel = fitted(start, scratch, module("generic", init, chip_select="word"), "off")
    events(panel)
    first = panel.seen + 1
    panel.power("on")
    panel.power("off")
    # The check against the schema takes seconds for so many events.
    panel.daemon.checks_replies = False
    trace = events(panel)
    assert [event["seq"] for event in trace] == list(range(first, first + len(trace)))
    assert [command for _, command in timed(trace)] == [*commands(init), "28", "10"]
    marks = {event["sequence"]: event for event in trace if "sequence" in event}
    assert [event["sequence"] for event in trace if "sequence" in event] == [
        "power-up", "wake", "light", "dark", "sleep", "power-down"]
    assert marks["power-up"] == trace[0]
    assert (words(marks["wake"], 9), words(marks["sleep"], 9)) == ([0xB0], [0x28])
    assert (marks["light"]["backlight"], marks["dark"]["backlight"]) == (100, 0)


def test_the_timing_is_the_files(start, scratch):
    panel = fitted(start, scratch, module(timing={"vactive": 800, "hsync-active": 1}), "off")
    model = panel.daemon.get(f"/models/{NAME}")
    assert (model["width"], model["height"], model["controller"]) == (480, 800, "st7701s")
    tree = panel.get("/timing?format=dts").decode()
    for line in ("clock-frequency = <19200000>", "hback-porch = <55>", "vsync-len = <60>",
                 "hsync-active = <1>", "vsync-active = <0>", "de-active = <1>"):
        assert line in tree
