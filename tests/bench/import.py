#!/usr/bin/env python3
"""Times an import against the sqlite3 shell, and status reads meanwhile. Usage: import.py [ROWS]"""

import concurrent.futures
import csv
import pathlib
import random
import sqlite3
import subprocess
import sys
import tempfile
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "system"))
from harness import SOURCE, Daemon, simulated  # noqa: E402

VOLTS = {"pd035qx2": (1.3, 1.6), "a030dw01": (0.4, 0.8), "pd050qx1": (3.5, 3.9)}


def make_sheet(rows):
    rng = random.Random(1)
    lines = ["model,serial,vcom,source,lot,operator,measured_at,note\n"]
    for row in range(rows):
        model = rng.choice(list(VOLTS))
        lines.append(f"{model},{row:08},{rng.uniform(*VOLTS[model]):.3f},register,L{row // 500},"
                     f"line {row % 4},2026-{1 + row % 12:02}-{1 + row % 28:02},\n")
    return "".join(lines).encode()


def timed(call, *args, **more):
    start = time.perf_counter()
    result = call(*args, **more)
    return time.perf_counter() - start, result


def while_reading_status(daemon, method, path, body=None):
    """The request's seconds and reply, and the seconds of each status read meanwhile."""
    connection, reads = daemon.connect(), []
    with concurrent.futures.ThreadPoolExecutor() as pool:
        work = pool.submit(timed, daemon.request, method, path, body)
        while not reads or not work.done():
            reads.append(timed(daemon.request, "GET", "/v1/panels/front", connection=connection)[0])
            time.sleep(0.005)
    seconds, reply = work.result()
    assert reply.status == 200, reply.body
    return seconds, reply.body, reads


def time_shell(directory, database, rows):
    """The shell loads the finished rows, into the same schema and with the same durability."""
    dump, copy = directory / "rows.csv", directory / "shell.db"
    with open(dump, "w", newline="") as file:
        csv.writer(file).writerows(sqlite3.connect(database).execute("SELECT * FROM calibration"))
    schema = "".join(path.read_text() for path in sorted(SOURCE.glob("schema/sqlite/*.sql")))
    shell = {"args": ["sqlite3", "-bail", copy], "text": True, "check": True,
             "stdout": subprocess.DEVNULL}
    # A STRICT table takes no empty text for a number, and the shell cannot import a NULL.
    subprocess.run(**shell, input="PRAGMA journal_mode = WAL;" + schema.replace(" STRICT", ""))
    seconds, _ = timed(subprocess.run, **shell,
                       input=f"PRAGMA synchronous = FULL;\n.import --csv '{dump}' calibration\n")
    assert sqlite3.connect(copy).execute("SELECT count(*) FROM calibration").fetchone() == (rows,)
    return seconds


def resident_mib(daemon):
    status = pathlib.Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1024


def report(name, seconds, reads):
    print(f"{name}: {seconds:.2f} s; worst of {len(reads)} status reads: {max(reads) * 1e3:.1f} ms")


def main(directory, rows):
    daemon = Daemon(directory / "daemon", simulated()).start()
    try:
        before = resident_mib(daemon)
        seconds, reply, reads = while_reading_status(daemon, "POST", "/v1/calibrations",
                                                     make_sheet(rows))
        assert reply["added"] == rows
        report(f"import of {rows} rows", seconds, reads)
        print(f"resident: {before:.1f} MiB before, {resident_mib(daemon):.1f} MiB after")
        export_seconds, _, reads = while_reading_status(daemon, "GET",
                                                        "/v1/calibrations?format=csv")
        report("export as CSV", export_seconds, reads)
    finally:
        daemon.stop()
    shell_seconds = time_shell(directory, daemon.database, rows)
    print(f"sqlite3 shell: {shell_seconds:.2f} s")
    print(f"import over shell: {seconds / shell_seconds:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="paneld-") as scratch:
        main(pathlib.Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 100_000)
