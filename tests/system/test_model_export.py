"""paneld-model export, and that import gives back what it wrote."""

import random
import subprocess

import pytest

from harness import SOURCE
from modeltool import run, steps

FORMATS = ["mipi-dbi", "mipi-dbi-bin", "esphome", "c"]
MODULE = """[module]
controller = generic
{keys}
[timing]
clock-frequency = 16000000
hactive = 480
hfront-porch = 10
hsync-len = 8
hback-porch = 50
vactive = 320
vfront-porch = 10
vsync-len = 8
vback-porch = 20
[init]
"""
WIDE = "framing = 16-bit\naddress_bits = 16"
BOARD = r"""#include <stdio.h>
void write_command(unsigned int command) { printf("c%X ", command); }
void write_data(unsigned char parameter) { printf("d%X ", parameter); }
void delay_ms(unsigned long ms) { printf("%lums ", ms); }
void delay_us(unsigned long us) { printf("%luus ", us); }
int main(void) { panel_init(); }
"""


@pytest.fixture
def module(tmp_path):
    def write(init, keys="framing = 9-bit"):
        path = tmp_path / "acme.panel"
        path.write_text(MODULE.format(keys=keys) + "".join(
            f"wait_ms = {step[5:]}\n" if step.startswith("wait") else f"send = {step}\n"
            for step in init))
        return path
    return write


def export(model, form):
    result = run("export", model, "--format", form)
    assert result.returncode == 0, result.stderr
    return result


def on_the_wire(init):
    """Waits in a row are one, and one before the first command belongs to the reset."""
    wire = []
    for step in init:
        if not step.startswith("wait"):
            wire.append([step.upper().split(), 0])
        elif wire:
            wire[-1][1] += round(float(step[5:]) * 1000)
    return wire


def holds(form, init):
    return form == "c" or not any(
        len(words[0]) == 4 or us % 1000 or
        (len(words) > 254 if form == "esphome" else words[0] == "00" and len(words) == 2)
        for words, us in on_the_wire(init))


def check_round_trip(model, init):
    for form in FORMATS:
        if not holds(form, init):
            result = run("export", model, "--format", form)
            assert (result.returncode, result.raw) == (1, b""), form
            continue
        result = run("import", "-", stdin=export(model, form).raw)
        assert result.returncode == 0, (form, result.stderr)
        assert on_the_wire(steps(result.stdout)) == on_the_wire(init), form


@pytest.mark.parametrize("path", sorted((SOURCE / "models").glob("*.panel")), ids=lambda p: p.stem)
def test_a_shipped_list_comes_back(path):
    init = steps("\n".join(line.split(";")[0] for line in path.read_text().splitlines()))
    if init:
        check_round_trip(path.stem, init)
    else:
        assert run("export", path.stem, "--format", "c").returncode == 1


@pytest.mark.parametrize("seed", range(24))
def test_a_random_list_comes_back(module, seed):
    rng, is_wide, init = random.Random(seed), seed % 6 == 5, []
    for _ in range(rng.randint(1, 40)):
        command = f"{rng.randrange(0x3000, 0xFF00):04X}" if is_wide else f"{rng.randrange(256):02X}"
        size = rng.choice([0, 1, 1, 2, 5, 16]) if is_wide or init else rng.choice([1, 253, 255])
        # These take no parameters but a spare zero, and sleep-in has no place in [init].
        if command in ("01", "10", "11", "20", "21", "28", "29"):
            command, size = "11", 0
        init.append(" ".join([command] + [f"{byte:02X}" for byte in rng.randbytes(size)]))
        if rng.random() < 0.2:
            init.append(f"wait {rng.choice([1, 120, 255, 256, 510, 0.25 if seed % 4 == 3 else 7])}")
    check_round_trip(module(init, WIDE) if is_wide else module(init), init)


def test_the_binary_is_as_the_kernel_reads_it(module):
    assert export(module(["B1 43", "11", "wait 300"]), "mipi-dbi-bin").raw == (
        b"MIPI DBI" + bytes(7) + bytes.fromhex("01 b10143 1100 0001ff 00012d"))


def test_the_c_compiles_and_sends_the_list(module, tmp_path):
    source = export(module(["B1 43 00", "wait 0.5", "11", "wait 300"]), "c").stdout + BOARD
    subprocess.run(["cc", "-Wall", "-Werror", "-xc", "-", "-o", tmp_path / "board"],
                   input=source, text=True, check=True)
    assert subprocess.check_output(tmp_path / "board") == b"cB1 d43 d0 500us c11 300ms "


@pytest.mark.parametrize("form, init, keys, cause", [
    ("mipi-dbi", ["11", "00 2A"], "framing = 9-bit", "means a wait"),
    ("mipi-dbi-bin", ["11", "wait 0.5"], "framing = 9-bit", "whole milliseconds"),
    ("esphome", ["B0" + " 01" * 254], "framing = 9-bit", "253 parameters"),
    ("esphome", ["B100 43"], WIDE, "16-bit"),
])
def test_what_a_format_cannot_hold_is_refused(module, form, init, keys, cause):
    result = run("export", module(init, keys), "--format", form)
    assert (result.returncode, result.raw) == (1, b"")
    assert cause in result.stderr
