"""The kernel's GPIO trace as edges, and as SPI frames decoded by sigrok-cli."""

import re
import subprocess
import tempfile
from collections import namedtuple

Event = namedtuple("Event", "time line level")
# The times of chip select's edges, and the bit on the data wire at each rising clock edge.
Frame = namedtuple("Frame", "start end bits")
Command = namedtuple("Command", "start end text")

EVENT = re.compile(r" (\d+\.\d+): (?:gpio_value: (\d+) +[gs]et (\d)|gpio_direction: (\d+) +in "
                   r"|(?:tracing_mark_write|0x\w+): (\w+))")


def line_names(debugfs, gpioinfo):
    """By the global numbers that the trace uses."""
    bases = dict(re.findall(r"(gpiochip\d+): GPIOs (\d+)", debugfs))
    return {int(bases[chip]) + int(offset): name
            for chip, rows in re.findall(r"(gpiochip\d+) .*((?:\n\s+line.*)+)", gpioinfo)
            for offset, name in re.findall(r'line +(\d+):\s+"(\w+)"', rows)}


class Trace:
    def __init__(self, text, names, levels):
        kept, written = re.search(r"entries-written: (\d+)/(\d+)", text).groups()
        assert kept == written, "the trace buffer has overflowed"
        self.initial, self.levels = dict(levels), dict(levels)
        self.edges, self.releases, self.marks = [], [], {}
        for time, number, level, released, mark in EVENT.findall(text):
            if mark:
                self.marks[mark] = float(time)
            elif released:
                self.releases.append(Event(float(time), names[int(released)], None))
            else:
                # A read counts too: it shows a line that has moved while nobody held it.
                self._observe(Event(float(time), names[int(number)], int(level)))

    def _observe(self, event):
        if event.line not in self.levels:
            self.initial[event.line] = event.level
        elif self.levels[event.line] != event.level:
            self.edges.append(event)
        self.levels[event.line] = event.level

    def _pin_edges(self):
        return [e for e in self.edges if not re.match("(SPI|BB|DAC|ADC)_|DC|(CLASS_)?PWM", e.line)]

    def story(self, commands=()):
        """The edges of all but the buses and PWMs, in order with those commands."""
        items = [(e.time, f"{e.line}={e.level}") for e in self._pin_edges()]
        items += [(command.start, command.text) for command in commands]
        items += [(time, mark) for mark, time in self.marks.items()]
        return " ".join(text for _, text in sorted(items, key=lambda item: item[0]))

    def times(self, line, level):
        return [edge.time for edge in self.edges if edge[1:] == (line, level)]

    def time(self, line, level):
        """Of the only such edge."""
        (time,) = self.times(line, level)
        return time

    def frames(self, bus="SPI", data=None):
        """Decodes with one-bit words, so that a clock too many or too few shows. `data` is a line
        to sample in the data wire's place."""
        ids = {f"{bus}_SCK": "k", data or f"{bus}_MOSI": "d", f"{bus}_CS": "s"}
        edges = [edge for edge in self.edges if edge.line in ids]
        # One sample for each edge: the trace's microseconds are too coarse to keep their order.
        vcd = ["$timescale 1 us $end", *(f"$var wire 1 {i} {i} $end" for i in ids.values()),
               "$enddefinitions $end",
               "#0 " + " ".join(f"{self.initial.get(line, 0)}{i}" for line, i in ids.items()),
               *(f"#{n} {edge.level}{ids[edge.line]}" for n, edge in enumerate(edges, 1)),
               f"#{len(edges) + 2}\n"]
        with tempfile.NamedTemporaryFile("w", suffix=".vcd") as file:
            file.write("\n".join(vcd))
            file.flush()
            output = subprocess.run(
                ["sigrok-cli", "-I", "vcd", "-i", file.name, "-A", "spi=mosi-transfer",
                 "-P", "spi:clk=k:mosi=d:cs=s:cpol=1:cpha=1:wordsize=1",
                 "--protocol-decoder-samplenum"],
                check=True, text=True, stdout=subprocess.PIPE).stdout
        return [Frame(edges[max(int(start) - 1, 0)].time, edges[int(end) - 1].time,
                      "".join(str(int(word, 16)) for word in words.split()))
                for start, end, words in re.findall(r"(\d+)-(\d+) spi-1: (\w.*)", output)]

    def words(self, size, bus="SPI", packed=False):
        """In hex. Each frame must be one word, or eight if `packed`, whose no-ops are dropped."""
        words = []
        for start, end, bits in self.frames(bus):
            assert len(bits) == size * (8 if packed else 1), bits
            values = [int(bits[i:i + size], 2) for i in range(0, len(bits), size)]
            while packed and values[0] == 0:
                del values[0]
            words += [Command(start, end, f"{value:0{(size + 3) // 4}X}") for value in values]
        return words


def texts(commands):
    return [command.text for command in commands]


def only(commands, text):
    (command,) = [command for command in commands if command.text == text]
    return command
