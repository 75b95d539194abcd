#!/usr/bin/env python3
"""Times paneld-model import on files of real size, and on hostile ones of up to 4 MiB."""

import os
import pathlib
import subprocess
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "system"))
from modeltool import PANELD_MODEL, run  # noqa: E402

MIB = 1 << 20
REAL_MS_MAX = 50
# From 1 MiB to 4 MiB, linear time grows 4 times and quadratic time 16 times.
GROWTH_MAX = 8
YAML = "display:\n  - platform: st7701s\n    init_sequence:\n      - [0x11]\n"

# A beginning, and what is repeated after it, with its number for %d.
SHAPES = {
    "calls": ("", "SPI_WriteComm(0xB1); SPI_WriteData(0x43);\n"),
    "functions": ("", "void f%d(void) { W_C(0x11); W_D(1); Delay(1); }\n"),
    "functions that call others": ("", "def f%d():\n W_C(1)\n f1()\n"),
    "nested calls": ("", "W_C("),
    "open brackets": ("", "{(["),
    "open comments and quotes": ("", "/* ' \\\" "),
    "#if": ("#endif\n", "#if A%d\n"),
    "#define": ("", "#define A%d (B + 1)\n"),
    "one sum": ("W_C(1", "+1"),
    "table rows": ("x[] = {", "{0xB1, (uint8_t []){0x43}, 1, 0},\n"),
    "9-bit words": ("x[] = {", "0x0b1, 0x143, "),
    "byte strings": ("x = (", 'b"\\xb1\\x01C"\n'),
    "timings": ("", "t%d { hactive = <480>; hsync-len = <8>; };\n"),
    "blank lines": ("command 0x11", "\n"),
    "presets": ("", "init_sequence: ['command 0x11'],\n"),
    "mipi-dbi binary": ("MIPI DBI\0\0\0\0\0\0\0\1", "\0\1\0"),
    "YAML keys": (YAML, "    key%d: value\n"),
    "YAML depth": (YAML + "      - ", "["),
    "YAML at its deepest": (YAML + "x:\n", "  - " + "[" * 60 + "a" * 500 + "]" * 60 + "\n"),
    "YAML anchors": (YAML, "a%d: &a%d [*a%d]\n"),
}


def fill(start, piece, size):
    parts, length = [start], len(start)
    while length < size:
        parts.append(piece.replace("%d", str(len(parts))) if "%d" in piece else piece * 64)
        length += len(parts[-1])
    return "".join(parts[:-1]).encode()


def import_ms(data):
    """The processor's time, with the program's start: the least of three runs."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        times = []
        for _ in range(3):
            child = subprocess.Popen([PANELD_MODEL, "import", file.name],
                                     stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            assert child.returncode in (0, 1), child.returncode
            times.append((usage.ru_utime + usage.ru_stime) * 1000)
        return min(times)


def main():
    is_met = True
    for form, model in [("c", "rg35xx-plus"), ("esphome", "rg28xx"), ("mipi-dbi", "rg28xx")]:
        data = run("export", model, "--format", form).raw
        # As much again as a whole driver or device file has round its list.
        data += fill("", {"c": "static int v%d = 1;\n", "esphome": "key%d: [a, 1]\n",
                          "mipi-dbi": "# note %d\n"}[form], 50000)
        assert run("import", "-", stdin=data).returncode == 0
        ms = import_ms(data)
        is_met &= ms < REAL_MS_MAX
        print(f"{form:26}{len(data) // 1000:4} kB {ms:6.1f} ms", flush=True)
    for name, shape in SHAPES.items():
        small, large = (import_ms(fill(*shape, size)) for size in (MIB, 4 * MIB))
        is_met &= large / small < GROWTH_MAX
        print(f"{name:26}1 MiB {small:5.0f} ms   4 MiB {large:5.0f} ms   x {large / small:.1f}",
              flush=True)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
