"""
Every setting of every model, from its value in units to the bits in the simulated chip.

The numbers here are transcribed from the datasheets and not from daemon/model, so that a slip in
either shows as a difference. Where it can, a row changes both end bits of its field.
"""

import collections

import pytest

from harness import simulated, word

# `bits` are (address, high bit, low bit, code), and no others may change. `given` is set first.
Row = collections.namedtuple("Row", "name value bits given")


def row(name, value, *bits, **given):
    return Row(name, value, bits, given)


def field(name, address, high, low, codes, **given):
    """A row for each value: code."""
    return [row(name, value, (address, high, low, code), **given) for value, code in codes.items()]


def bit(name, address, number, value, code):
    return field(name, address, number, number, {value: code})


def numbered(*values):
    return {value: code for code, value in enumerate(values)}


def pd035qx2_inputs():
    """Tables 13.6 and 11.3. By SEL: VSP; OEA, HBP, VBP for NTSC; OEA, HBP, VBP by PALM for PAL."""
    table = [
        ("parallel-rgb", 0, (1, 0b1000100, 0b0010010), (1, 0b1000100), (0b0010010, 0b0010010)),
        ("serial-rgb", 0, (1, 0b1000100, 0b0010010), (1, 0b1000100), (0b0010010, 0b0010010)),
        ("ccir656-640", 0, (1, 0b1000101, 0b0010110), (2, 0b1000101), (0b0011100, 0b0011000)),
        ("ccir656-720", 0, (1, 0b1000100, 0b0010110), (2, 0b1000111), (0b0011100, 0b0011000)),
        ("ccir601-a-640", 1, (2, 0b1000110, 0b0010001), (2, 0b1000110), (0b0011000, 0b0010100)),
        ("ccir601-a-720", 1, (2, 0b1000101, 0b0010001), (2, 0b1001000), (0b0011000, 0b0010100)),
        ("ccir601-b-720", 1, (2, 0b1000101, 0b0010001), (2, 0b1001000), (0b0011000, 0b0010100)),
        ("ccir601-b-640", 1, (2, 0b1000110, 0b0010001), (2, 0b1000110), (0b0011000, 0b0010100)),
    ]
    for sel, (name, vsp, ntsc, pal, pal_vbp) in enumerate(table):
        for suffix, palm, (oea, hbp, vbp) in [("", 1, ntsc), ("-pal280", 0, (*pal, pal_vbp[0])),
                                              ("-pal", 1, (*pal, pal_vbp[1]))]:
            yield row("input", name + suffix, (0x04, 5, 3, sel), (0x04, 10, 10, palm),
                      (0x05, 9, 9, vsp), (0x04, 7, 6, oea), (0x17, 13, 7, hbp), (0x17, 6, 0, vbp),
                      input="serial-rgb" if sel == 0 else "parallel-rgb", even_field_offset=-1,
                      vsync_polarity="negative" if vsp else "positive",
                      h_back_porch=59, v_back_porch=109)


def pd035qx2_gamma(sign, first, amplitude, taps):
    """Tables 14.1 to 14.4."""
    for n, code in enumerate(taps):
        low = n % 2 * 8
        yield row(f"gamma_{sign}_tap{n}", code, (first + n // 2, low + 2, low, code))
    yield row(f"gamma_{sign}_slope0", 20, (first + 3, 2, 0, 0b101))
    yield row(f"gamma_{sign}_slope1", 28, (first + 3, 10, 8, 0b111))
    yield row(f"gamma_{sign}_top", 22, (amplitude, 3, 0, 0b1011))
    yield row(f"gamma_{sign}_bottom", 22, (amplitude, 12, 8, 0b10110))


STEP_UP = numbered(14, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1, 0.5, 0.25)
VLCD63 = 1.25 * 3.768

PD035QX2 = [
    *pd035qx2_inputs(),
    *bit("flip_x", 0x01, 14, True, 0),
    *bit("gate_division", 0x01, 10, "upper-lower", 1),
    *bit("flip_y", 0x01, 9, True, 0),
    *bit("drive_inversion", 0x02, 9, "frame", 0),
    *field("step_up_8_colour", 0x03, 15, 12, STEP_UP),
    *field("gate_boost", 0x03, 11, 8, numbered(
        "3x/-3x+vci", "3x/-2x", "3x/-3x", "2x+vci/-2x-vci", "2x+vci/-2x", "2x+vci/-2x+vci",
        "2x/-2x", "2x/-2x+vci", "3x/-1x")),
    *field("step_up", 0x03, 7, 4, STEP_UP),
    *field("amplifier_power", 0x03, 3, 1, {
        "small": 1, "small-medium": 2, "medium": 3, "medium-large": 4, "large": 5,
        "large-maximum": 6, "maximum": 7}),
    *field("wake_blanking", 0x04, 9, 8, numbered(10, 20, 40, 80)),
    *field("even_field_offset", 0x04, 7, 6, numbered(-1, 0, 1)),
    *bit("vcix2_factor", 0x05, 14, 2, 1),
    *bit("vgl_discharge", 0x05, 13, False, 0),
    *bit("low_pass", 0x05, 12, False, 0),
    *bit("de_polarity", 0x05, 11, "positive", 1),
    *bit("clock_edge", 0x05, 10, "falling", 0),
    *bit("vsync_polarity", 0x05, 9, "positive", 1),
    *bit("hsync_polarity", 0x05, 8, "positive", 1),
    *bit("de_only", 0x05, 7, False, 0),
    *bit("dither", 0x05, 6, False, 0),
    *field("brightness", 0x0A, 14, 8, {-128: 0x00, 126: 0x7F}),
    *field("contrast", 0x0A, 4, 0, {0: 0x00, 3.875: 0x1F}),
    *field("gate_non_overlap", 0x0B, 15, 14, numbered(1.5, 3, 4.5, 6)),
    *field("source_delay", 0x0B, 13, 12, numbered(1, 3, 5, 7)),
    *field("equalize", 0x0B, 10, 8, {0: 0, 3: 1, 9: 7}),
    *field("vcix2_clamp", 0x0D, 14, 12, {5.1: 0, 5.9: 4}),
    *field("vdd_regulator", 0x0D, 9, 8, numbered(1.8, 2.0, 2.2, 2.5)),
    *field("vlcd63", 0x0D, 5, 0, {1.25 * 2.456: 0, 1.25 * 4.472: 0b111111}),
    *field("vcom_amplitude", 0x0E, 12, 6, {
        VLCD63 * 0.915: 42, VLCD63 * 1.0425: 59, VLCD63 * 1.05: 64, VLCD63 * 1.245: 90}),
    *field("gate_start", 0x0F, 7, 0, {239: 239}),
    *field("line_pixels", 0x16, 15, 7, {1: 0, 319: 0b100111110}),
    *field("h_offset", 0x17, 15, 14, {1: 1, 3: 3}),
    *field("h_back_porch", 0x17, 13, 7, {9: 9, 127: 127}),
    *field("v_back_porch", 0x17, 6, 0, {2: 2, 127: 127}),
    *field("vcom", 0x1E, 6, 0, {VLCD63 * (0.99 - 1.2525 / 2): 0b1111110}),
    row("vcom", VLCD63 * (0.66 - 0.915 / 2), (0x1E, 6, 0, 60), vcom_amplitude=VLCD63 * 0.915),
    row("vcom", VLCD63 * (0.86 - 1.2525 / 2), (0x1E, 6, 0, 100), (0x1E, 7, 7, 1),
        vcom_source="otp"),
    *bit("vcom_source", 0x1E, 7, "otp", 0),
    *pd035qx2_gamma("p", 0x30, 0x3A, [7, 5, 0, 3, 5, 7]),
    *pd035qx2_gamma("n", 0x34, 0x3B, [2, 0, 4, 7, 0, 2]),
]


def pd050qx1_inputs():
    """Table 11.4, and the notes under table 11.9 and R4. 24.54 MHz is for NTSC only."""
    names = ["serial-rgb", "parallel-rgb", "ccir601-a-640", "ccir601-b-640", "ccir601-a-720",
             "ccir601-b-720", "ccir656-a-720", "ccir656-b-720"]
    for code, name in enumerate(names):
        for pal in [False] if "640" in name else [False, True]:
            vs_pol = "601" in name
            frad = vs_pol or (pal and "656" in name)
            yield row("input", name + "-pal" * pal, (1, 2, 0, code), (3, 1, 0, frad),
                      (4, 3, 3, vs_pol), (4, 1, 0, 0b10 if pal else 0b01),
                      input="serial-rgb" if code else "parallel-rgb", even_field_offset=-1,
                      vsync_polarity="negative" if vs_pol else "positive", standard="ntsc")


PD050QX1 = [
    *pd050qx1_inputs(),
    *field("resolution", 1, 4, 3, {"320x240": 0}),
    *field("h_offset", 2, 5, 0, {1: 0b000001, 31: 0b011111, -1: 0b100000, -32: 0b111111}),
    *field("v_offset", 3, 5, 2, {1: 0b0001, 7: 0b0111, -1: 0b1000, -8: 0b1111}),
    *field("even_field_offset", 3, 1, 0, {1: 0b01, -1: 0b10}),
    *bit("charge_share", 4, 7, False, 0),
    *bit("invert", 4, 6, True, 1),
    *bit("dither", 4, 5, False, 0),
    *bit("low_pass", 4, 4, False, 0),
    *bit("vsync_polarity", 4, 3, "positive", 1),
    *bit("hsync_polarity", 4, 2, "positive", 1),
    *field("standard", 4, 1, 0, {"pal": 0b10, "ntsc": 0b11}),
    *field("standard", 4, 1, 1, {"auto": 0}, standard="ntsc"),
    *bit("blanking_mode", 5, 7, "manual", 0),
    *field("wake_blanking", 5, 5, 4, numbered(8, 16, 32, 64)),
    *field("sleep_blanking", 5, 3, 1, {3: 0, 10: 7}),
]


def a030dw01_inputs():
    """R0 and R4 whole, as the SEL table gives them; VBLK from R6. UPS051 has no PAL table."""
    table = [("ups051", 0x03, 0x0B), ("ups052-320", 0x03, 0x1B), ("ups052-360", 0x03, 0x2B),
             ("ccir656", 0x03, 0x6B), ("yuv640", 0x43, 0x4B), ("yuv720", 0x43, 0x6B)]
    for name, r0, r4 in table:
        for pal in [False] if name == "ups051" else [False, True]:
            vblk = 0x16 if name == "ccir656" and not pal else 0x15
            hblk = 70 if name == "ups051" else 241 if name.startswith("ups052") else 240
            yield row("input", name + "-pal" * pal, (0, 7, 0, r0),
                      (4, 7, 0, r4 & ~0b1100 if pal else r4), (6, 4, 0, vblk), (6, 7, 7, 0),
                      (7, 7, 0, hblk), input="ups051" if r0 & 0x40 else "yuv720",
                      standard="ntsc", v_back_porch=10, h_back_porch_enable=True, h_back_porch=185)


A030DW01 = [
    *a030dw01_inputs(),
    *bit("luma_first", 0, 7, True, 1),
    # D3, then D2 to D0.
    *field("vcom_amplitude", 0, 3, 0, {
        3.6: 0b0_000, 3.7: 0b1_000, 3.8: 0b0_001, 4.0: 0b0_010, 4.3: 0b1_011, 4.4: 0b0_100,
        4.7: 0b1_101, 4.8: 0b0_110}),
    *bit("vcom_output", 1, 7, False, 0),
    *field("vcom", 1, 5, 0, {0.1: 0x00, 0.3: 0x0A, 1.36: 0x3F}),
    *field("brightness", 3, 7, 0, {-64: 0x00, 191: 0xFF}),
    *bit("narrow", 4, 7, True, 1),
    *field("standard", 4, 3, 2, {"pal": 0b00, "ntsc": 0b01}),
    *field("standard", 4, 3, 3, {"auto": 1}, standard="pal"),
    *bit("flip_y", 4, 1, True, 0),
    *bit("flip_x", 4, 0, True, 0),
    *bit("led_clock_divider", 5, 7, 128, 1),
    *field("led_duty", 5, 5, 3, {50: 0, 60: 1, 90: 7}),
    *bit("h_back_porch_enable", 6, 7, True, 1),
    *field("led_current", 6, 6, 5, {15: 0b10, 10: 0b11}),
    *field("v_back_porch", 6, 4, 0, {1: 0x01, 10: 0x0A, 31: 0x1F}),
    *field("v_back_porch", 6, 4, 0, {3: 0x00, 34: 0x1F}, input="yuv720-pal"),
    *field("h_back_porch", 7, 7, 0, {50: 0x32, 255: 0xFF}),
    *field("h_back_porch", 7, 7, 0, {2: 0x02}, input="ups052-320"),
    *field("led_drive", 8, 7, 6, numbered(1, 2, 4, 8)),
    *field("field_pairing", 12, 7, 6, {1: 0b01, 2: 0b10}),
    *bit("cr_first", 12, 4, True, 1),
    *bit("vsync_polarity", 12, 2, "positive", 0),
    *bit("hsync_polarity", 12, 1, "positive", 0),
    *bit("clock_edge", 12, 0, "falling", 1),
    *field("contrast", 13, 7, 0, {0: 0x00, 3.984: 0xFF}),
    *field("contrast_red", 14, 6, 0, {0.75: 0x00, 1.246: 0x7F}),
    *field("brightness_red", 15, 6, 0, {-64: 0x00, 63: 0x7F}),
    *field("contrast_blue", 16, 6, 0, {0.75: 0x00, 1.246: 0x7F}),
    *field("brightness_blue", 17, 6, 0, {-64: 0x00, 63: 0x7F}),
    *field("led_period", 21, 7, 4, {16 * 1: 0b0000, 16 * 16: 0b1111}),
    *bit("gamma_mode", 22, 2, "manual", 0),
    row("gamma_v4", 2, (23, 1, 0, 2)), row("gamma_v8", 2, (23, 5, 4, 2)),
    row("gamma_v16", 1, (24, 1, 0, 1)), row("gamma_v25", 1, (24, 5, 4, 1)),
    row("gamma_v36", 1, (25, 1, 0, 1)), row("gamma_v48", 1, (25, 5, 4, 1)),
    row("gamma_v55", 1, (26, 1, 0, 1)), row("gamma_v60", 1, (26, 5, 4, 1)),
]

ACX567AKM = [
    *field("input", 0x3A, 6, 4, {"rgb16": 0b101, "rgb18": 0b110}),
    *field("input", 0x3A, 6, 4, {"rgb24": 0b111}, input="rgb16"),
    *bit("flip_y", 0x36, 7, True, 1),
    *bit("flip_x", 0x36, 6, True, 1),
    *bit("partial_swap_xy", 0x36, 5, True, 1),
    *bit("partial_refresh_up", 0x36, 4, True, 1),
    *bit("colour_order", 0x36, 3, "bgr", 1),
    *bit("backlight_smoothing", 0x53, 3, True, 1),
    *field("cabc", 0x55, 1, 0, numbered("off", "desktop", "still", "moving")),
    *field("cabc_minimum", 0x5E, 7, 0, {20: 0x33, 100: 0xFF}),
]

# The rest of its settings are tested one by one below.
TX09D200VM0BPA = field("input", 0x3A, 7, 0, {"parallel-rgb": 0x70})

ROWS = {"pd035qx2": PD035QX2, "pd050qx1": PD050QX1, "a030dw01": A030DW01, "acx567akm": ACX567AKM,
        "tx09d200vm0bpa": TX09D200VM0BPA}

# The chip in standby: its reset values, but for what the module's page says that paneld changes.
STANDBY = {
    "pd035qx2": {
        0x01: 0x6300, 0x02: 0x0200, 0x03: 0x6064, 0x04: 0x0447, 0x05: 0xB4C4, 0x0A: 0x4008,
        0x0B: 0xD400, 0x0D: 0x3229, 0x0E: 0x36C0, 0x0F: 0x0000, 0x16: 0x9F80, 0x17: 0x2212,
        0x1E: 0x00F7, 0x30: 0x0000, 0x31: 0x0407, 0x32: 0x0202, 0x33: 0x0000, 0x34: 0x0505,
        0x35: 0x0003, 0x36: 0x0707, 0x37: 0x0000, 0x3A: 0x0904, 0x3B: 0x0904},
    "pd050qx1": {0: 0b101, 1: 0b00_001, 2: 0, 3: 0, 4: 0b1011_0001, 5: 0b1001_0100},
    "a030dw01": {
        0: 0x03, 1: 0x97, 3: 0x40, 4: 0x0B, 5: 0b0101_1100, 6: 0x15, 7: 0x46, 8: 0x00, 12: 0x06,
        13: 0x40, 14: 0x40, 15: 0x40, 16: 0x40, 17: 0x40, 21: 0x7F, 22: 0x04, 23: 0x11, 24: 0x22,
        25: 0x22, 26: 0x22},
    "acx567akm": {0x36: 0x00, 0x3A: 0x70, 0x51: 0x00, 0x53: 0x20, 0x55: 0x00, 0x5E: 0x00},
    "tx09d200vm0bpa": {0x26: 0x00, 0x36: 0xC0, 0x3A: 0x70},
}


def registers(panel):
    found = panel.get("/sim")["registers"]
    return {int(address, 16): int(value, 16) for address, value in found.items()}


def with_bits(values, bits):
    values = dict(values)
    for address, high, low, code in bits:
        assert code < 1 << (high - low + 1)
        values[address] = values[address] & ~((2 << high) - (1 << low)) | code << low
    return values


def check_row(panel, name, value, bits, given):
    if given:
        panel.set(**given)
    before = registers(panel)
    shown = panel.set(**{name: value})["settings"][name]
    assert registers(panel) == with_bits(before, bits), f"{name} = {value}"
    assert shown == pytest.approx(value, abs=1e-3), name


def gap_ms(panel, first, second):
    """From the last `first` in the trace to the next `second`."""
    events = panel.get("/trace?refresh=false")["events"]
    start = [event for event in events if word(event) == first][-1]
    end = next(event for event in events if event["seq"] > start["seq"] and word(event) == second)
    return (end["us"] - start["us"]) / 1000


def check_pd035qx2(panel):
    assert panel.request("PATCH", "/settings", {"GHN": {"code": 0}}).status == 422
    assert panel.request("PATCH", "/settings?force=true", {"GHN": {"code": 0}}).status == 200
    assert panel.chip(0x05) == 0x34C4


def check_pd050qx1(panel):
    panel.power("on")
    panel.set(vcom=2.68)
    assert panel.get("/sim")["vcom"] == pytest.approx(2.68, abs=0.005)
    assert panel.request("PATCH", "/settings", {"vcom": 3.68 + 1.01}).status == 422
    panel.set(vcom_window=0.3, vcom=3.98)
    assert panel.get("/sim")["vcom"] == pytest.approx(3.98, abs=0.005)
    assert panel.request("PATCH", "/settings", {"vcom": 3.99}).status == 422


def check_a030dw01(panel):
    assert panel.request("PATCH", "/settings?force=true", {"led_current": 25}).status == 422
    panel.power("off")
    panel.set(power_wait=250, wake_wait=450, sleep_wait=350)
    panel.power("on")
    assert gap_ms(panel, "vdd=1", "051C") >= 250
    assert gap_ms(panel, "055D", "light=100") >= 450
    panel.power("off")
    assert gap_ms(panel, "055C", "vdd=0") >= 350


def check_tx09d200vm0bpa(panel):
    panel.power("off")
    panel.set(off_wait=1300)
    panel.power("standby")
    assert gap_ms(panel, "vdd=0", "vdd=1") >= 1300

    panel.wire()
    for invert, command in [(True, "021"), (False, "020")]:
        panel.set(invert=invert)
        assert panel.wire() == [command] and panel.get("/sim")["picture"]["invert"] is invert
    # MADCTL has two directions, so neither flip can be set alone.
    panel.set(flip_x=True, flip_y=True)
    assert registers(panel) == {**STANDBY["tx09d200vm0bpa"], 0x36: 0x00}


# Settings that have no bits of their own in the chip, and the function that checks their effect.
BY_EFFECT = {
    "pd035qx2": (["gate_drive"], check_pd035qx2),
    "pd050qx1": (["vcom", "vcom_window"], check_pd050qx1),
    "a030dw01": (["power_wait", "wake_wait", "sleep_wait"], check_a030dw01),
    "tx09d200vm0bpa": (["off_wait", "invert", "flip_x", "flip_y"], check_tx09d200vm0bpa),
}


def check_coverage(settings, rows, by_effect):
    """A choice needs a row for each label but the default; `input` for that too."""
    assert {setting["name"] for setting in settings} == {each.name for each in rows} | {*by_effect}
    for setting in settings:
        name, default = setting["name"], {setting["default"]}
        tried = {each.value for each in rows if each.name == name}
        if setting["type"] == "choice":
            assert set(setting["choices"]) == tried | (set() if name == "input" else default), name
        elif name not in by_effect:
            assert tried - default, name


@pytest.mark.parametrize("model", ROWS)
def test_every_setting_reaches_its_bits(start, model):
    # Fast frames shorten the A030DW01's wait for each write to latch.
    daemon = start(simulated(model, start="standby", frame_rate_hz=120))
    panel = daemon.panel()
    settings = daemon.get(f"/models/{model}")["settings"]
    by_effect, check_effects = BY_EFFECT.get(model, ([], None))
    check_coverage(settings, ROWS[model], by_effect)

    # No preset holds these.
    vcom = {each["name"]: each["default"] for each in settings if each["group"] == "vcom"}
    panel.power("standby")
    assert registers(panel) == STANDBY[model]
    for each in ROWS[model]:
        check_row(panel, *each)
        if each.name in vcom:
            panel.set(**vcom)
        else:
            panel.put("/preset", {"name": "default"})
        assert registers(panel) == STANDBY[model], f"after {each.name} = {each.value}"
    if check_effects:
        check_effects(panel)
