"""What years without an attendant bring: kills, a wrong clock, and long hours of nothing."""

import concurrent.futures
import contextlib
import http.client
import itertools
import os
import pathlib
import random
import re
import shutil
import signal
import sqlite3
import subprocess
import threading
import time

from harness import PANELD, SOURCE, simulated, wait_for

PRESETS = "/models/pd035qx2/presets"


class Writer:
    """Writes records and presets until the daemon dies, and notes what was acknowledged."""

    def __init__(self, daemon):
        self.daemon = daemon
        self.numbers = itertools.count(1)
        self.records, self.presets = set(), set()

    def run(self, under_way):
        try:
            with contextlib.suppress(OSError, http.client.HTTPException):
                for number in self.numbers:
                    record = self.daemon.panel().put("/calibration", {"vcom": 1.454})
                    self.records.add(record["id"])
                    under_way.set()
                    # Each is written again with a higher level, as a model has few presets.
                    name, level = f"p{number % 50}", 1 + number // 50 / 100
                    reply = self.daemon.put(f"{PRESETS}/{name}",
                                            {"settings": {"contrast": 2}, "backlight": level})
                    self.presets.add((name, reply["backlight"]))
        finally:
            under_way.set()

    def check(self, scratch):
        """On a copy, so that the recovery from the crash is left to the daemon."""
        copy = shutil.copytree(self.daemon.database.parent, scratch / "copy")
        with contextlib.closing(sqlite3.connect(copy / "paneld.db")) as database:
            database.execute("PRAGMA synchronous = OFF")
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            assert self.records <= {id for id, in database.execute("SELECT id FROM calibration")}
            levels = dict(database.execute("SELECT name, backlight FROM preset"))
            assert all(levels[name] >= level for name, level in self.presets)
        shutil.rmtree(copy)


def test_200_kills_during_writes_lose_nothing_that_was_acknowledged(start, scratch):
    moments = random.Random(os.environ.get("PANELD_TEST_SEED", "1"))
    daemon = start(simulated(start="off"))
    writer = Writer(daemon)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        for _ in range(200):
            under_way = threading.Event()
            writing = pool.submit(writer.run, under_way)
            under_way.wait()
            time.sleep(moments.uniform(0, 0.015))
            daemon.stop(signal.SIGKILL)
            writing.result()
            writer.check(scratch)
            assert daemon.start().get("/health")["status"] == "ok"
    assert len(writer.records) >= 200 and writer.presets


def test_idling_polling_and_repeating_write_nothing_and_log_nothing(start):
    daemon = start(simulated(refresh_interval_s=1))
    front = daemon.panel()

    def repeat():
        front.power("on")
        front.set(contrast=2)
        front.put("/backlight", {"percent": 40})
        front.put("/module", {"serial": "A1"})
        daemon.put(PRESETS + "/day", {"settings": {"contrast": 2}})

    def traces():
        return daemon.log, {path: (path.stat().st_mtime_ns, path.read_bytes())
                            for path in daemon.database.parent.iterdir() if "shm" not in path.name}

    def await_refresh():
        last = front.get("/trace?last=1")["events"]
        wait_for(lambda: front.get("/trace?last=1")["events"] != last)

    repeat()
    daemon.restart()
    front.power("on")
    before = traces()
    repeat()
    for path in "/health", "/panels", "/calibrations", PRESETS:
        daemon.get(path)
    # The daemon's own clock shows that the delay before a save has passed.
    for _ in range(4):
        await_refresh()
    assert traces() == before


def preload_faketime(scratch):
    """A sanitizer's run-time library insists on being the first."""
    libraries = subprocess.check_output(["ldd", PANELD], text=True)
    found = list(pathlib.Path("/usr/lib").glob("**/faketime/libfaketimeMT.so.1"))
    assert found, "install libfaketime"
    shim = str(scratch / "real-timerfd.so")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, SOURCE / "tests/system/real-timerfd.c"],
                   check=True)
    return ":".join([*re.findall(r"/\S*/lib[at]san\.so\S*", libraries), shim, str(found[0])])


def test_a_stepped_wall_clock_moves_no_wait_trial_or_record(start, scratch):
    def step(year):
        (scratch / "draft").write_text(f"@{year}-06-01 12:00:00\n")
        os.replace(scratch / "draft", scratch / "clock")

    daemon = start(simulated(start="off", trial_timeout_s=3600))
    daemon.stop()
    step(2030)
    daemon.command[:0] = ["env", f"LD_PRELOAD={preload_faketime(scratch)}", "FAKETIME_NO_CACHE=1",
                          f"FAKETIME_TIMESTAMP_FILE={scratch / 'clock'}",
                          "FAKETIME_DONT_FAKE_MONOTONIC=1"]
    front = daemon.start().panel()

    # A wait that is cut short is a violation, and one that is drawn out by years never ends.
    for year, state in (2036, "on"), (2001, "off"), (2037, "on"):
        front.put("/power?wait=false", {"state": state})
        step(year)
        front.power(state)

    first = front.put("/calibration", {"vcom": 1.3})
    step(1999)
    second = front.put("/calibration", {"vcom": 1.454})
    assert (first["measured_at"][:4], second["measured_at"][:4]) == ("2037", "1999")

    front.set(vcom=1.5)
    step(2037)
    # This takes a timer, so any other that is due has fired by its end.
    front.power("standby")
    assert front.get()["calibration"]["state"] == "trial"
    front.put("/calibration/trial", {"timeout_s": 1})
    step(1980)
    wait_for(lambda: front.get()["calibration"]["state"] == "stored")

    assert front.get("/sim")["violations"] == []
    daemon.restart()
    assert front.get("/calibration") == second
