#!/usr/bin/python3
"""One kiosk's sync against a small and a large fleet, taking turns so that both meet one load."""

import contextlib
import os
import pathlib
import statistics
import sys
import tempfile
import time

TESTS = pathlib.Path(__file__).resolve().parents[1]
sys.dont_write_bytecode = True
sys.path += [str(TESTS / "system"), str(TESTS / "fleet")]

from cluster import Cluster, record  # noqa: E402
from harness import Daemon, simulated  # noqa: E402

SIZES = 10_000, 1_000_000
ROUNDS = 30

# Five records for each module, and ten for each kiosk. Rising ids only speed up the filling.
FILL = """
INSERT INTO paneld.calibration (id, model, serial, revision, source, vcom, vcom_code, lot, details)
SELECT lpad(to_hex(i * 4000::bigint), 32, '0')::uuid, 'pd035qx2', 'S' || i / 5, i % 5 + 1,
    'register', 1.454, 115, 'L' || i / 5000, '{{"method": "manual"}}'
FROM generate_series(0, {size} - 1) i;
INSERT INTO paneld.kiosk SELECT 'k' || i, now() FROM generate_series(1, {size} / 10) i;
INSERT INTO paneld.receipt SELECT name, 0, md5(name) FROM paneld.kiosk;
INSERT INTO paneld.panel SELECT name, 'front', 'pd035qx2', 'S' || substr(name, 2) FROM paneld.kiosk;
INSERT INTO paneld.backlight SELECT model, serial, kiosk, '', 100, 100 FROM paneld.panel;
ANALYZE;
CHECKPOINT;
"""


def set_up(stack, size):
    directory = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="paneld-")))
    cluster = Cluster(directory / "pg")
    stack.callback(cluster.stop)
    cluster.create().stop()
    cluster.start("wal_level=minimal", "max_wal_senders=0", "max_wal_size=2GB",
                  "min_wal_size=1GB", "wal_init_zero=off", "autovacuum=off")
    cluster.run("owner", "init")
    cluster.enrol("kiosk", "other")
    cluster.sql(FILL.format(size=size))
    daemon = Daemon(directory / "kiosk", simulated(serial="S7")).start()
    stack.callback(daemon.stop)
    cluster.sync("kiosk", daemon)
    return cluster, daemon


def server_seconds(cluster):
    """The processor time of all connections that have ended."""
    time.sleep(0.1)  # the last one ends a moment after its client
    fields = pathlib.Path(f"/proc/{cluster.process.pid}/stat").read_text().split()
    return (int(fields[15]) + int(fields[16])) / os.sysconf("SC_CLK_TCK")


def time_sync(cluster, daemon):
    """A sync with one record each way: seconds from start to exit, and of the server's work."""
    saved = daemon.panel().put("/calibration", {"vcom": 1.5})
    cluster.add_records("other", [record("S7", revision=saved["revision"] + 1, vcom=1.454,
                                         code=115, drive=saved["drive"])])
    server_start = server_seconds(cluster)
    start = time.perf_counter()
    result = cluster.sync("kiosk", daemon)
    seconds = time.perf_counter() - start
    assert result.stdout == "pushed 1, pulled 1, skipped 0\n", result.stdout
    return seconds, server_seconds(cluster) - server_start


def main():
    with contextlib.ExitStack() as stack:
        fleets = [set_up(stack, size) for size in SIZES]
        rounds = [[time_sync(*fleet) for fleet in fleets] for _ in range(ROUNDS)]
    medians = []
    for size, samples in zip(SIZES, zip(*rounds)):
        times, server_times = zip(*samples)
        low, median, high = (1000 * each for each in statistics.quantiles(times))
        print(f"{size:>9,} records: median {median:.1f} ms, quartiles {low:.1f} to {high:.1f} ms;"
              f" server CPU {1000 * statistics.mean(server_times):.0f} ms")
        medians.append(median)
    print(f"ratio {medians[1] / medians[0]:.2f}, from {ROUNDS} syncs each")


if __name__ == "__main__":
    main()
