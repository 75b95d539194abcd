"""What the tests of description files share: lists of their own, and a decoder of the trace.

A list is a Python list of commands, as "B1 43", and of waits, as numbers of milliseconds.
"""

from glass import section
from harness import Daemon

NAME = "acme"
TIMING = {"clock-frequency": 19200000,
          "hactive": 480, "hfront-porch": 10, "hsync-len": 16, "hback-porch": 55,
          "vactive": 480, "vfront-porch": 15, "vsync-len": 60, "vback-porch": 15}
PAGE_SELECTS = {"st7701s": ["FF 77 01 00 00 {:02X}"],
                "nv3052c": ["FF 30", "FF 52", "FF {:02X}"],
                "ili9806e": ["FF FF 98 06 04 {:02X}"]}
WAKE = ["11", 120, "29"]


def page(controller, number):
    """The commands that select it, of which a chip without pages has none."""
    return [command.format(number) for command in PAGE_SELECTS.get(controller, [])]


def bank(number):
    return page("st7701s", number)


GAMMA = "00 11 18 0E 11 06 07 08 07 22 04 12 0F AA 31 18"
# No glass needs these. Each writes VCOM, where that is known, and the registers of the settings.
LISTS = {
    "st7701s": [*bank(0x10), "C0 3B 00", "C2 31 05", "C3 00 10 08", "C7 00", f"B1 {GAMMA}", "CC 10",
                *bank(0x11), "B0 60", "B1 43", *bank(0), "36 00", "3A 60", *WAKE],
    "nv3052c": [*page("nv3052c", 1), "0A 00", "23 80", "3A 45", *page("nv3052c", 2), "B0 02",
                *page("nv3052c", 0), "36 00", "3A 66", *WAKE],
    "ili9806e": [*page("ili9806e", 1), "21 01", "31 02", "52 00", "53 70",
                 *page("ili9806e", 7), "E1 79", *page("ili9806e", 0), "36 00", "3A 66", *WAKE],
    "gc9503v": ["F0 55 AA 52 08 00", "F6 5A 87", "B1 10", "3A 66", *WAKE],
    "st7789v": ["B0 11 F0", "B1 40 02 14", "BB 20", "36 00", "3A 66", *WAKE],
    "ili9341": ["B0 C0", "C5 31 3C", "C7 C0", "36 00", "3A 66", *WAKE],
    "ili9488": ["F7 A9 51 2C 82", "B0 00", "C5 00 30 80", "36 00", "3A 66", *WAKE],
    "otm8009a": ["FF00 80 09 01", "FF80 80 09", "D900 4E", "3600 00", "3A00 66",
                 "1100", 120, "2900"],
    "generic": ["B0 12 34", "B6 40", "36 00", *WAKE],
}


def ini(name, keys):
    return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()
                                   if value is not None)


def steps(name, entries):
    return f"[{name}]\n" + "".join(
        f"{'send' if isinstance(entry, str) else 'wait_ms'} = {entry}\n" for entry in entries)


def module(controller="st7701s", init=None, more="", timing=(), **keys):
    """A module file's text."""
    if controller == "generic":
        keys.setdefault("framing", "9-bit")
    return (ini("module", {"controller": controller, **keys})
            + ini("timing", {**TIMING, **dict(timing)})
            + steps("init", LISTS[controller] if init is None else init) + more)


def save(scratch, text, name=f"{NAME}.panel"):
    """Returns the directory of the files."""
    directory = scratch / "models"
    directory.mkdir(exist_ok=True)
    (directory / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return directory


def check(scratch, text, **keys):
    """Runs --check-config on a panel of this module."""
    (scratch / "check.conf").write_text(section(NAME, **keys))
    return Daemon.run("--check-config", "--config", scratch / "check.conf",
                      "--model-dir", save(scratch, text))


def assert_taken(result):
    assert result.returncode == 0, result.stderr


def assert_refused(result, text, culprit, *causes, name=f"{NAME}.panel"):
    """The message names the file, the last line that has `culprit` in it, and the causes."""
    line = max(n for n, content in enumerate(text.splitlines(), 1) if culprit in content)
    _, place, message = result.stderr.partition(f"{name}:{line}: ")
    assert result.returncode == 1 and place, f"line {line}: {result.stderr}"
    for cause in causes:
        assert cause.lower() in message.splitlines()[0].lower()


def fitted(start, scratch, text, state="on", **keys):
    """A simulated panel of this module, in that power state."""
    config = section(NAME, start=state, **keys)
    panel = start(config, "--model-dir", save(scratch, text)).panel()
    panel.power(state)
    return panel


def events(panel):
    """Those since the last call."""
    found = panel.get(f"/trace?after={panel.seen}")["events"]
    panel.seen = found[-1]["seq"] if found else panel.seen
    return found


def words(event, bits):
    assert event["bits"] % bits == 0, event
    return [int(event["tx"], 16) >> shift & (1 << bits) - 1
            for shift in range(event["bits"] - bits, -1, -bits)]


def timed(trace):
    """The writes of a 9-bit bus, each as its time in milliseconds and its text."""
    found = []
    for event in trace:
        for word in words(event, 9) if "tx" in event and "rx" not in event else []:
            if word & 0x100:
                found[-1][1] += f" {word & 0xFF:02X}"
            else:
                found.append([event["us"] / 1e3, f"{word:02X}"])
    return found


def sent(panel):
    """The commands on a 9-bit bus since the last call."""
    return [command for _, command in timed(events(panel))]


def commands(entries):
    return [entry for entry in entries if isinstance(entry, str)]


def on_chip(panel, register):
    return panel.get("/sim")["registers"].get(register)


def write(panel, register, data, force=False):
    return panel.request("PUT", f"/registers/{register}" + "?force=true" * force,
                         {"value": {"bytes": data}})
