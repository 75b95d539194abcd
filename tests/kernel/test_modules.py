"""Each module up and down on real lines. Frames, order and waits are the datasheets'."""

import re

from boards import A030DW01, ACX567AKM, FRAME_S, PD035QX2, PD050QX1, TX09D200VM0BPA
from wires import only, texts


def cycle(machine, board, size, settings):
    """Returns the trace and its words for the way up and for the way down, and between them the
    words that the settings cause."""
    machine.start(board)
    machine.trace()
    machine.power("on")
    up = machine.trace()
    machine.request("PATCH", "/panels/front/settings", settings)
    change = machine.trace()
    assert change.story() == ""
    machine.power("off")
    down = machine.trace()
    return up, up.words(size), texts(change.words(size)), down, down.words(size)


def assert_story(story, pattern):
    """In the pattern, ... stands for one or more SPI words."""
    assert re.fullmatch(pattern.replace("...", "[0-9A-F ]+"), story), f"{story}\nis not\n{pattern}"


def test_pd035qx2(machine):
    up, sent, change, down, last = cycle(machine, PD035QX2, 24, {"contrast": 1.25})
    assert_story(up.story(sent), "VDD=1 VDDA=1 RESET=1 ... VIDEO=1 SHUT=0 LIGHT=1")
    indexes, values = texts(sent[::2]), texts(sent[1::2])
    assert {word[:4] for word in indexes} == {"7000"} and {word[:2] for word in values} == {"72"}
    written = {index[4:]: value[2:] for index, value in zip(indexes, values, strict=True)}
    assert written.items() >= {"03": "6064", "0E": "36C0", "1E": "00F7", "04": "0447",
                               "05": "B4C4", "0A": "4008", "17": "2212"}.items()
    assert up.time("RESET", 1) - up.time("VDDA", 1) >= 10e-6
    assert up.time("LIGHT", 1) - up.time("SHUT", 0) >= 11 * FRAME_S

    assert change == ["70000A", "72400A"]

    assert down.story(last) == "LIGHT=0 SHUT=1 VIDEO=0 RESET=0 VDDA=0 VDD=0"
    assert down.time("VIDEO", 0) - down.time("SHUT", 1) >= 6 * FRAME_S


def test_pd050qx1(machine):
    up, sent, change, down, last = cycle(machine, PD050QX1, 13, {"h_offset": 5})
    # R1, with a resolution that exists, comes before R0 sets PSC.
    assert_story(up.story(sent), "VCC1=1 VCC2=1 VDDA=1 GAMMA=1 VEE=1 VGG=1 VIDEO=1 RESET=1 "
                                 "0101 0200 0300 ... 0005 0007 ... LIGHT=1")
    assert up.time("VEE", 1) - up.time("VCC2", 1) >= 0.010
    assert up.time("RESET", 1) - up.time("VGG", 1) >= 0.001
    assert up.time("LIGHT", 1) - only(sent, "0007").end >= 16 * FRAME_S

    assert change == ["0205"]

    assert_story(down.story(last), "LIGHT=0 0005 0005 ... VIDEO=0 RESET=0 "
                                   "VGG=0 VEE=0 GAMMA=0 VDDA=0 VCC2=0 VCC1=0")
    assert down.time("VIDEO", 0) - last[1].end >= 5 * FRAME_S


def test_a030dw01(machine):
    up, sent, change, down, last = cycle(machine, A030DW01, 16, {"brightness": 16})
    # R5 with GRB=0, then with GRB=1, and last with STB=1.
    assert_story(up.story(sent), "VDD=1 VIDEO=1 051C 055C ... 055D LIGHT=1")
    assert set(texts(sent)) >= {"0003", "0197", "040B"}
    assert sent[0].start - up.time("VDD", 1) >= 0.050
    assert sent[1].start - sent[0].end >= FRAME_S
    assert sent[2].start - sent[1].end >= FRAME_S
    assert up.time("LIGHT", 1) - sent[-1].end >= 0.200

    assert change == ["0350"]

    assert down.story(last) == "LIGHT=0 055C VIDEO=0 VDD=0"
    assert down.time("VIDEO", 0) - last[0].end >= 0.200


def test_acx567akm(machine):
    up, sent, change, down, last = cycle(machine, ACX567AKM, 9, {"cabc": "still"})
    assert_story(up.story(sent), "VBATT=1 VDD_18=1 RESET=1 03A 170 ... VIDEO=1 011 029 LIGHT=1")
    sleep_out = only(sent, "011")
    assert up.time("RESET", 1) - up.time("VDD_18", 1) >= 10e-6
    assert sent[0].start - up.time("RESET", 1) >= 0.005
    assert sleep_out.start - up.time("RESET", 1) >= 0.120
    assert sleep_out.start - up.time("VIDEO", 1) >= 2 * FRAME_S
    assert only(sent, "029").start - sleep_out.end >= 0.005

    assert change == ["055", "102"]

    assert down.story(last) == "LIGHT=0 028 010 VIDEO=0 RESET=0 VDD_18=0 VBATT=0"
    assert down.time("VIDEO", 0) - only(last, "010").end >= 2 * FRAME_S


def test_tx09d200vm0bpa(machine):
    up, sent, change, down, last = cycle(machine, TX09D200VM0BPA, 9, {"invert": True})
    assert up.story(sent) == "VDD=1 VIDEO=1 03A 170 026 100 036 1C0 011 029 LIGHT=1"
    assert up.time("VIDEO", 1) - up.time("VDD", 1) > 0.002
    assert only(sent, "029").start - only(sent, "011").end > 0.120
    assert up.time("LIGHT", 1) - up.time("VIDEO", 1) >= 1

    assert change == ["021"]

    assert down.story(last) == "LIGHT=0 010 VIDEO=0 VDD=0"
    assert down.time("VIDEO", 0) - last[0].end > 0.200
    assert down.time("VIDEO", 0) - down.time("LIGHT", 0) >= 1
