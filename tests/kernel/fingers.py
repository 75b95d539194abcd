"""A touchscreen on uinput, and what an application makes of its events.

Both follow the kernel's Documentation/input/multi-touch-protocol.rst and event-codes.rst."""

from collections import defaultdict

from machine import wait_for

EV_SYN, EV_KEY, EV_ABS, EV_MSC = 0, 1, 3, 4
BTN_TOUCH, MSC_TIMESTAMP = 0x14A, 5
X, Y, SLOT, MT_X, MT_Y, TRACKING_ID = 0, 1, 0x2F, 0x35, 0x36, 0x39
REPORT = (EV_SYN, 0, 0)
FUZZ = 8
SINGLE = [(X, 1023, FUZZ), (Y, 1023, FUZZ)]
MULTI = SINGLE + [(SLOT, 4, 0), (MT_X, 1023, FUZZ), (MT_Y, 1023, FUZZ), (TRACKING_ID, 65535, 0)]


class Application:
    """Like any reader, it knows only the values that it has been sent."""

    def __init__(self, multi):
        self.x, self.y = (MT_X, MT_Y) if multi else (X, Y)
        self.multi = multi
        self.slot, self.values = 0, defaultdict(int)
        self.changes, self.seen = [], []

    def read(self, kind, code, value):
        if (kind, code) == (EV_ABS, SLOT):
            self.slot = value
        elif (kind, code) == (EV_ABS, TRACKING_ID):
            self.changes.append((self.slot, value >= 0))
        elif kind == EV_ABS:
            self.values[self.slot, code] = value
        elif (kind, code) == (EV_KEY, BTN_TOUCH) and not self.multi:
            self.changes.append((0, value))
        elif kind == EV_SYN:
            for slot, down in self.changes:
                place = f"{self.values[slot, self.x]},{self.values[slot, self.y]}"
                self.seen.append(f"{slot}@{place}" if down else f"{slot}^")
            self.changes = []


class Touchscreen:
    def __init__(self, machine, name, axes=MULTI, keys=()):
        self.machine, self.multi = machine, axes is MULTI
        self.node = machine.hands("plug", name, [BTN_TOUCH, *keys], axes)
        self.application = Application(self.multi)
        self.down, self.contacts = set(), 0

    def send(self, *reports):
        events = self.machine.hands("report", self.node, [e for r in reports for e in (*r, REPORT)])
        for event in events:
            self.application.read(*event)
        return events

    def press(self, x, y, slot=0):
        """The report of a finger that lands or moves."""
        events = [(EV_KEY, BTN_TOUCH, 1), (EV_ABS, X, x), (EV_ABS, Y, y)]
        if self.multi:
            events += [(EV_ABS, SLOT, slot), (EV_ABS, MT_X, x), (EV_ABS, MT_Y, y)]
            if slot not in self.down:
                self.contacts += 1
                events.append((EV_ABS, TRACKING_ID, self.contacts))
        self.down.add(slot)
        return events

    def lift(self, slot=0):
        self.down.discard(slot)
        events = [(EV_ABS, SLOT, slot), (EV_ABS, TRACKING_ID, -1)] if self.multi else []
        return events + [(EV_KEY, BTN_TOUCH, int(bool(self.down)))]

    def tap(self, x, y):
        self.send(self.press(x, y), self.lift())

    def is_grabbed(self):
        """Asks with an event that is no touch. A trial grab would get in the daemon's way."""
        return not any(event[0] == EV_MSC for event in self.send([(EV_MSC, MSC_TIMESTAMP, 0)]))

    def await_grab(self, grabbed=True):
        wait_for(lambda: self.is_grabbed() == grabbed, "the grab" if grabbed else "the release")

    def seen(self):
        """Since the last call: "0@10,20" is a finger that lands in slot 0, and "0^" lifts."""
        seen, self.application.seen = self.application.seen, []
        return " ".join(seen)
