"""paneld-model import: mipi-dbi, panel-firmware and ESPHome."""

import pytest

from modeltool import run, steps

LIST = ["B1 43", "11", "wait 120", "29"]
HEADER = b"MIPI DBI" + bytes(7) + b"\x01"
ROWS = ["[0xB1, 0x43]", "[0x11]", "delay 120ms", "[0x29]"]
PRESETS = """export const presets = [
  { filename: 'acme,one', init_sequence: [
    '; the maker\\'s, // unchanged',
    'command 0xb1 0x43 ; VCOM',
    '',
    'command 0x11',
    'sleep 120ms',
    'command 0x29',
  ] },
  { "filename": "acme,two", "init_sequence": ["command 0x11", "sleep 1s"] },
];
"""


def display(rows=ROWS, keys=("platform: st7701s",), before=""):
    """Without `before`, and with one key, the first row is on line 6."""
    return (before + "wifi:\n  password: hunter2\ndisplay:\n  - " + "\n    ".join(keys) +
            "\n    init_sequence:\n" + "".join(f"      - {row}\n" for row in rows))


def imported(source, *args):
    result = run("import", "-", *args, stdin=source)
    assert result.returncode == 0, result.stderr
    assert "hunter2" not in result.stdout + result.stderr
    return result


@pytest.mark.parametrize("source", [
    "# if it is dim\ncommand 0xB1 0x43 # VCOM\n#command 0x21\n\ncommand 17\ndelay 0x78\ncommand 41",
    "delay 5\r\ncommand 0xB1 0x43\r\ncommand 17\r\ndelay 120\r\ncommand 0x29\r\n".encode("utf-16"),
    HEADER + bytes.fromhex("b10143 1100 000178 2900"),
    "; start\ncommand 0xb1, 0x43 // VCOM\n0x11\nsleep 111 ms\ncommand 0x29\n",
    display(),
    display(["[177, '0x43']", "0x11", "Delay 0.12s", "41"],
            ["platform: mipi_rgb", "model: custom"]),
    display(keys=["platform: st7701s", "cs_pin: !secret cs", "lambda: !include draw.yaml"]),
    display(["[0xB1, $vcom]", "[0x11]", "delay ${wait}ms", "*on"], ["<<: *base"],
            "substitutions: {vcom: '0x43', wait: 120}\n.base: &base {platform: st7701s}\n"
            ".on: &on [0x29]\n"),
    "init_sequence: [[0xB1, 0x43], [0x11], delay 120ms, [0x29]]",
    "".join(f"  - {row}\n" for row in ROWS),
])
def test_each_spelling_gives_the_list(source):
    assert steps(imported(source).stdout) == LIST


@pytest.mark.parametrize("source, line, cause", [
    ("command 0x11\ndelay 120\nhunter2\ncommand 0x29\n", 3, "not a command"),
    ("command 0x11\ncommand 0xB1 4C\n", 2, "hex needs 0x"),
    ("command 0x11\ncommand 0xB1 043\n", 2, "not a number"),
    ("command 0x11\ncommand 0xB1 0x100\n", 2, "too large"),
    ("command 0x11\ncommand\n", 2, "no number"),
    ("command 0x11\ndelay 1 20\n", 2, "one number"),
    ("command 0x11\ncommand 0x00 0x2A\n", 2, "for a wait"),
    ("command 0x11\nsleep 120us\n", 2, "ms or s"),
    ("command 0x11\nsleep 120ms\n36 10\n", 3, "hex or decimal"),
    ("x = { init_sequence: ['command 0x11',\n...more] }", 2, "quoted line"),
    ("x = { init_sequence: ['command 0x11',\n'; a\\ncommand 0x29'] }", 2, "several lines"),
    (HEADER + bytes.fromhex("1100 b10243"), 2, "ends inside"),
    (HEADER[:-1] + bytes.fromhex("02 1100"), 1, "version 1"),
    (b"PANEL-FIRMWARE\0\1" + bytes(40), 1, "bring the text"),
    (display(["1", "[0xCD, 0x00]"]), 6, "bring the maker's list"),
    (display(keys=["platform: mipi_rgb", "model: ACME-4848"]), 5, "only adds to"),
    (display(keys=["<<: *base"], before=".a: &base {model: ACME-4848}\n"), 1, "only adds to"),
    ("display:\n  - platform: mipi_rgb\n    model: ACME-4848\n", 3, "bring the maker's list"),
    ("display:\n  - platform: st7701s\n", 2, "bring the maker's list"),
    (display(keys=["id: !extend front"]), 4, "another file"),
    (display(keys=["<<: !include base.yaml"]), 4, "not written out"),
    (display() + "    init_sequence: [[0x11]]\n", 10, "twice"),
    (display(["[0x11]", "!include hunter2.yaml"]), 7, "not followed"),
    (display(["[0xB1, !secret hunter2]"]), 6, "not followed"),
    (display(["[0xB1, $hunter2]"]), 6, "substitution"),
    (display(["[0xB1, hunter2]"]), 6, "not a byte"),
    (display(["[0xB1, 010]"]), 6, "not a byte"),
    (display(["[0xB1, 256]"]), 6, "not a byte"),
    (display(["[]"]), 6, "no number"),
    (display(["[0x11]", "delay 120"]), 7, "ms or s"),
    (display(["[0x11]", "delay: 120ms"]), 7, "should come here"),
    (display(["&a [0x11, *a]"]), 6, "should come here"),
    (display(["[0x11]", "*hunter2"]), 7, "undefined alias"),
    (display(["[" * 100 + "]" * 100]), 6, "too deeply"),
    (display(["&a [0x11]"] + ["*a"] * 5000), 4102, "too many anchors"),
    (display() + "---\n" + display(), 10, "second document"),
], ids=lambda value: str(value)[-24:])
def test_a_refusal_has_its_line_and_cause_and_quotes_nothing(source, line, cause):
    result = run("import", "-", stdin=source)
    assert (result.returncode, result.stdout) == (1, "")
    assert f":{line}: " in result.stderr and cause in result.stderr
    assert "hunter2" not in result.stderr


def test_a_preset_is_chosen_by_name_or_lines():
    assert "acme,two" in run("import", "-", stdin=PRESETS).stderr
    assert steps(imported(PRESETS, "--list", "acme,one").stdout) == LIST
    assert steps(imported(PRESETS, "--lines", "10-10").stdout) == ["11", "wait 1000"]


def test_a_display_is_chosen_by_id_or_lines():
    source = display() + "  - platform: st7701s\n    id: back\n    init_sequence: [[0x11]]\n"
    assert steps(imported(source, "--list", "back").stdout) == ["11"]
    assert steps(imported(source, "--lines", "10-12").stdout) == ["11"]
    assert steps(imported(source, "--lines", "4-9").stdout) == LIST
    assert "whole list" in run("import", "-", "--lines", "4-7", stdin=source).stderr


def test_what_differs_from_the_text_is_remarked_on():
    assert "ESPHome sends C7, 36" in imported(display()).stderr
    assert "rounded up to 20 ms" in imported("command 0x11\nsleep 11ms\n").stderr
    assert "decimal" in imported("command 11\n").stderr
