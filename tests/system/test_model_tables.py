"""paneld-model import: tables, arrays and device tree properties."""

import pytest

from modeltool import run, steps

EXPECTED = ["B1 43 0A", "11", "wait 100", "29"]

FORMS = {
    "vendor": "Size:480x480\n{0xB1, 2,{0x43, 0x0A}},\n{0x11, 0,{0x00}},\nDelay（100）\n"
              "{0x29, 0,{0x00}},\nThe end\n",
    "mediatek": "#define REGFLAG_DELAY 0xFFFC\nstruct row t[] = {{0xB1, 2, {0x43, 0x0A}},"
                "{0x11, 0, {}}, {REGFLAG_DELAY, 100, {}}, {0x29, 0, {}},"
                "{REGFLAG_END_OF_TABLE, 0x00, {}}};",
    "idf": "row t[] = {{0xB1, (uint8_t []){0x43, 0x0A}, 2, 0},\n// {0x21, NULL, 0, 0},\n"
           "{0x11, (uint8_t []){0x00}, 0, 100}, {0x29, NULL, 0, 0}};",
    "idf-macros": "#define T() { \\\nESP_PANEL_LCD_CMD_WITH_8BIT_PARAM(0, 0xB1, {0x43, 0x0A}), \\\n"
                  "ESP_PANEL_LCD_CMD_WITH_NONE_PARAM(100, 0x11), \\\n"
                  "ESP_PANEL_LCD_CMD_WITH_NONE_PARAM(0, 0x29), }\n",
    "flags": "row t[] = {{0xB1, {0x43, 0x0A}, 0x02}, {0x11, {0}, 0x80}, {0x29, {0}, 0},"
             "{0, {0}, 0xff}};",
    "designated": "row t[] = {{.cmd = 0xB1, .data = {0x43, 0x0A}, .len = 2},"
                  "{.delay_ms = 100, .cmd = 0x11}, {.cmd = 0x29}};",
    "gfx": "#define VCOM 0xB1\nuint8_t t[] = {BEGIN_WRITE, WRITE_COMMAND_8, VCOM, WRITE_BYTES, 2,"
           "0x43, 0x0A, WRITE_COMMAND_8, 0x11, END_WRITE, DELAY, 0x64, WRITE_C8_BYTES, 0x29, 0};",
    "strings": 'init = bytes(\n b"\\xb1\\x02C\\n"\n b"\\x11\\x80d"  # wake\n b")\\0"\n)\n',
    "tuple": "init = bytes((0xB1, 2, 0x43, 0x0A, 0x11, 0x80, 100, 0x29, 0))\n",
    "words": "#define WAIT 100000\nint commands[] = {0x0b1, 0x143, 0x10a, 0x011, -1, 0x029};",
    "fbtft-cells": "init = <0x10000b1 0x43 0x0a 0x1000011>, <0x2000064 0x1000029>;",
    "fbtft-parameter": "options fbtft init=-1,0xB1,0x43,10,-1,0x11,-2,100,-1,0x29,-3 rotate=90\n",
    "fbtft-array": "s16 t[] = {-1, 0xB1, 0x43, 10, -1, MIPI_DCS_EXIT_SLEEP_MODE, -2, 100,"
                   "-1, 0x29, -3};",
    "rockchip-spi": "panel-init-sequence = [00 00 01 b1 01 00 01 43 01 00 01 0a 00 64 01 11\n"
                    "00 00 01 29];\npanel-exit-sequence = [00 00 01 28];",
    "rockchip-dsi": "panel-init-sequence = [39 00 03 b1430a 05 64 01 11 05 00 01 29];",
}

NO_LISTS = """
int gamma[][2] = {{0x00, 0x00}, {0x10, 0x12}, {0x20, 0x29}};
int curve[] = {0x000, 0x011, 0x0f0, 0x120, 0x1ff};
int pins[] = {-1, 4, 5, -1};
char font[][3] = {{0x11, 0x29, 0x00}, {0x7e, 0x11, 0x7e}};
logo = b"\\x89PNG"
"""


def imported(text, *options):
    return run("import", *options, "-", stdin=text)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_list_among_other_arrays(form):
    result = imported(NO_LISTS + FORMS[form])
    assert steps(result.stdout) == EXPECTED, result.stderr


def test_pairs():
    result = imported("reg regs[] = {{0xff, 0x30}, {0xb1, 0x43}, {DELAY, 20}, {0x11, 0x00}};")
    assert steps(result.stdout) == ["FF 30", "B1 43", "wait 20", "11 00"]


def test_circuitpython_255_is_half_a_second():
    assert steps(imported('init = b"\\x11\\x80\\xff"').stdout) == ["11", "wait 500"]


def test_a_shorter_declared_length_wins_with_a_remark():
    result = imported("row t[] = {{0xB1, (uint8_t []){1, 2, 3}, 1, 0}};")
    assert steps(result.stdout) == ["B1 01"]
    assert "holds 3 parameters but declares 1" in result.stderr


def test_an_assumed_wait_is_said():
    assert "100 ms is assumed" in imported(FORMS["flags"]).stderr


def test_a_table_is_chosen_by_name():
    text = "row a[] = {{0x11, 0, {}}};\nrow b[2] PROGMEM = {{0x29, 0, {}}};\n"
    assert imported(text).returncode != 0
    assert steps(imported(text, "--list", "b").stdout) == ["29"]


@pytest.mark.parametrize("text, reason", [
    ("{0x11, 0, {}},\nPause(120)\n{0x29, 0, {}},", "neither a row"),
    ("{0x11, 0, {}},\nDelay 120\n", "neither a row"),
    ("Notes\n{0xB1, 1 0x43},\n{0x11, 0, {}},", "neither a row"),
    ("Notes\nDelay(5) {0xB1, 1, {0x43 0x44}},", "comma"),
    ("t[] = {{0x11, 0, {}},\n{0xB1, 2, {0x43}}};", "declares 2 parameters and holds 1"),
    ("t[] = {{0x11, 0, {}},\n{0xB1, 1, {hunter2}}};", "number"),
    ("t[] = {{0x11, 0, {}},\n{REGFLAG_RESET, 1, {}}};", "marker"),
    ("#define REGFLAG_DELAY 0xFE\nt[] = {{0xFE, 1, {1}}};", "REGFLAG_DELAY"),
    ("t[] = {{0x11, {0}, 0},\n{0, {0}, 0xff}, {0x29, {0}, 0}};", "end mark"),
    ("t[] = {{.cmd = 0x11},\n{.cmd = 0x29, .pause = 5}};", "neither a row"),
    ("\nt[] = {{0x11, 0, {}},\n{0x29, 0, {}},", "never closed"),
    ("t[] = {{0x11, 0, {}},\n#ifdef A\n{0x21, 0, {}},\n#endif\n};", "#if"),
    ("regs[] = {{0x11, 0x00},\n{0xFE, 120}};", "may be a wait"),
    ("t[] = {WRITE_COMMAND_8, 0xB1, WRITE_BYTES, 2, 1,\nEND_WRITE};", "lacks a byte"),
    ("t[] = {WRITE_COMMAND_8, 0xB1, WRITE_BYTES, 1, 1,\n2};", "count"),
    ('init = (b"\\x11\\x00"\nb"\\xb1\\x02C")', "middle of a command"),
    ('\ninit = b"\\x11\\x00" + more', "computed"),
    ("commands[] = {0x0b1, 0x143, 0x011,\n-1};", "how long"),
    ('init = b"\\x11\\x00"\ninit += more', "adds to"),
    ("#define GATE_DELAY 0xC1\nregs[] = {{0x11, 0x00}, {GATE_DELAY, 0x20}};", "marker"),
    ("t[] = {-1, 0x11,\n-1, 0x29};", "-3"),
    ("init = <0x1000011\n0x1234>;", "too large"),
    ("panel-init-sequence = [15 00 01 b1\n43 05 78 01 11];", "type"),
    ("panel-init-sequence = [05 78 01 11\n39 00 03 b1 43];", "middle of a record"),
])
def test_what_is_not_understood_is_refused_with_its_line(text, reason):
    result = imported(text)
    assert (result.returncode, result.stdout) == (1, "")
    assert (":3: " if "#ifdef" in text else ":2: ") in result.stderr
    assert reason in result.stderr
    assert "hunter2" not in result.stderr
