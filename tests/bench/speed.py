#!/usr/bin/env python3
"""Measures the daemon against nginx and the datasheets. Usage: speed.py [PART...]

The parts are rates, wake, list, slow, memory, catalogue, idle and policy.
docs/performance.md explains the method.
"""

import contextlib
import json
import os
import pathlib
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "system"))
import described  # noqa: E402
from harness import Daemon, simulated, wait_for  # noqa: E402

ROUNDS, ROUND_SECONDS = 7, 2
SLOW_BUS_MS = 500
SERVER_CPU, CLIENT_CPU = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
PANEL = "/v1/panels/pd035qx2"
STATUS = [("GET", PANEL, None)]
WRITE = [("PUT", PANEL + "/registers/R0Ah", {"value": "0x400a"})]
CHANGE = WRITE + [("PUT", PANEL + "/registers/R0Ah", {"value": "0x4008"})]
MIXED = STATUS * 8 + CHANGE + [
    ("GET", "/v1/health", None),
    ("GET", "/v1/panels/acx567akm/settings", None),
    ("GET", PANEL + "/trace?last=4", None),
    ("GET", PANEL + "/calibration", None),
    ("GET", "/v1/models/pd035qx2/presets", None),
    ("GET", "/metrics", None),
    ("GET", "/v1/nothing", None),
    ("PUT", "/v1/panels/tx09d200vm0bpa/backlight", {"percent": 100}),
    ("PATCH", "/v1/panels/pd050qx1/settings", {"dither": True}),
    ("PATCH", PANEL + "/settings", {"contrast": 99}),
]

# From the first event of waking to the light, in ms, as docs/modules gives them.
WAKE_MINIMUM = {
    "pd035qx2": 11 * 408 * 262 / 6500,
    "pd050qx1": 17 * 408 * 262 / 6430,
    "a030dw01": 200,
    "acx567akm": 5,
    "tx09d200vm0bpa": 120,
}

# Lists for an ST7701S, and their least time from the rails to the light, in ms. The chip needs 10
# for the rails, 120 from reset to sleep-out, and 120 from there to the light.
LONG_LIST = [*described.bank(0x11), *[f"{0xE0 + n % 14:02X} 00 11 22 33" for n in range(250)],
             "B1 43", *described.bank(0)]
LIST_MINIMUM = {
    "short": (described.LISTS["st7701s"], 10 + 120 + 120),
    "long": ([*LONG_LIST, *described.WAKE], 10 + 120 + 120),
    "with-waits": ([*LONG_LIST, "11", 200, "3A 60", 10, "29", 20], 10 + 120 + 200 + 10 + 20),
}

NGINX = """daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off; keepalive_requests 100000000; default_type application/json;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .;
    scgi_temp_path .;
    server {{ listen 127.0.0.1:{port}; return 200 '{body}'; }}
}}
"""


@contextlib.contextmanager
def running(command, **more):
    with subprocess.Popen(command, **more) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def nginx(directory, size):
    """Yields the port and process of an nginx that answers everything with so many bytes."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (directory / "nginx.conf").write_text(NGINX.format(port=port, body="x" * size))
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
    with running([program, "-p", directory, "-c", "nginx.conf", "-e", "stderr"]) as process:
        os.sched_setaffinity(process.pid, [SERVER_CPU])
        wait_for(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0)
        yield port, process


def wrk_command(directory, port, requests, seconds):
    rows = [f"'{method}', '{path}', {{}}, " + (f"[[{json.dumps(body)}]]" if body else "nil")
            for method, path, body in requests]
    script = directory / "load.lua"
    # Calling Lua for each request slows wrk, which would flatter the slower server.
    if len(rows) == 1:
        script.write_text(f"wrk.method, wrk.path, wrk.headers, wrk.body = {rows[0]}\n")
    else:
        calls = ", ".join(f"wrk.format({row})" for row in rows)
        script.write_text(f"function init() all, n = {{{calls}}}, 0 end\n"
                          "function request() n = n + 1 return all[n % #all + 1] end\n")
    return ["taskset", "-c", str(CLIENT_CPU), "wrk", "-t1", "-c16", f"-d{seconds}s", "-s", script,
            f"http://127.0.0.1:{port}"]


def wrk(directory, port, requests, seconds):
    """Returns the number of replies."""
    text = subprocess.check_output(wrk_command(directory, port, requests, seconds), text=True)
    assert "Socket errors" not in text and (requests is MIXED or "Non-2xx" not in text), text
    return int(re.search(r"(\d+) requests in", text)[1])


def counter(path, key):
    return int(re.search(rf"^{key}:\s*(\d+)", path.read_text(), re.MULTILINE)[1])


def proc(process):
    return pathlib.Path(f"/proc/{process.pid}")


def cpu_ns(process):
    return sum(int(path.read_text().split()[0]) for path in proc(process).glob("task/*/schedstat"))


def rate(directory, port, process, requests):
    """Replies a second, and replies per second of the server's own processor time."""
    before = cpu_ns(process)
    replies = wrk(directory, port, requests, ROUND_SECONDS)
    return replies / ROUND_SECONDS, replies / (cpu_ns(process) - before) * 1e9


def part_rates(daemon):
    for name, requests, threaded in (
            ("status reads", STATUS, False), ("register writes", WRITE, False),
            ("register writes that change the value", CHANGE, False),
            ("the same through the panel's thread, as on real hardware", CHANGE, True)):
        if threaded:
            daemon.panel("pd035qx2").inject("slow_bus", count=0)
        size = int(daemon.request(*requests[0]).headers["Content-Length"])
        with nginx(daemon.directory, size) as reference:
            rounds = [(rate(daemon.directory, daemon.port, daemon.process, requests),
                       rate(daemon.directory, *reference, requests)) for _ in range(ROUNDS)]
        by_wall, by_cpu = (sorted(ours[i] / theirs[i] for ours, theirs in rounds) for i in (0, 1))
        print(f"{name}: {statistics.median(by_wall):.2f} of nginx "
              f"({by_wall[0]:.2f} to {by_wall[-1]:.2f}); by processor time "
              f"{statistics.median(by_cpu):.2f}")


def wake_ms(panel):
    """From the first event of waking, or of the check before it, to the light, by the trace."""
    panel.power("standby")
    time.sleep(0.15)  # The ACX567AKM may not wake within 120 ms of going to sleep.
    seen = panel.get("/trace?last=1")["events"][0]["seq"]
    panel.power("on")
    events = panel.get(f"/trace?after={seen}")["events"]
    return (next(e["us"] for e in events if e.get("backlight")) - events[0]["us"]) / 1e3


def part_wake(daemon):
    for model, minimum in WAKE_MINIMUM.items():
        # Writes to the measured panel would push its own waking out of its trace.
        path = "/v1/panels/pd050qx1/registers/R3" if model == "pd035qx2" else WRITE[0][1]
        writes = [("PUT", path, {"value": daemon.request("GET", path).body["value"]})]
        late = {}
        for name, load in (("idle", None), ("reads", STATUS), ("writes", writes)):
            command = load and wrk_command(daemon.directory, daemon.port, load, 600)
            with running(command, stdout=subprocess.DEVNULL) if load else contextlib.nullcontext():
                late[name] = [wake_ms(daemon.panel(model)) - minimum for _ in range(ROUNDS)]
        print(f"{model}: {minimum:.1f} ms; later by (median/worst) " + ", ".join(
            f"{name} {statistics.median(ms):.2f}/{max(ms):.2f}" for name, ms in late.items()))


@contextlib.contextmanager
def simulating(directory, models, *args):
    daemon = Daemon(directory / "other", args=[
        "--simulate=" + ",".join(models), "--listen", "127.0.0.1:0", *args]).start()
    try:
        for model in models:
            daemon.panel(model).power("on")
        yield daemon
    finally:
        daemon.stop()


def off_to_lit_ms(panel):
    panel.power("off")
    time.sleep(0.15)
    described.events(panel)
    panel.power("on")
    events = described.events(panel)
    return (next(e["us"] for e in events if e.get("backlight")) - events[0]["us"]) / 1e3


def part_list(daemon):
    """The simulated bus takes no time, so that all beyond the waits is the daemon's."""
    for name, (init, _) in LIST_MINIMUM.items():
        files = described.save(daemon.directory, described.module(init=init, chip_select="word"),
                               f"{name}.panel")
    with simulating(daemon.directory, LIST_MINIMUM, "--model-dir", files) as other:
        for name, (init, minimum) in LIST_MINIMUM.items():
            panel = other.panel(name)
            # Through the panel's thread, as on real hardware.
            panel.inject("slow_bus", count=0)
            late = [off_to_lit_ms(panel) - minimum for _ in range(ROUNDS)]
            print(f"{name}, {len(described.commands(init))} commands: {minimum} ms from off to "
                  f"lit; later by (median/worst) {statistics.median(late):.2f}/{max(late):.2f}")


@contextlib.contextmanager
def busy_bus(panel):
    """Keeps the panel's bus in one slow transfer after another. Yields the writes' replies."""
    def write():
        while not enough.is_set():
            replies.append(panel.daemon.request(*CHANGE[len(replies) % 2]))

    enough, replies = threading.Event(), []
    panel.inject("slow_bus", count=SLOW_BUS_MS)
    writer = threading.Thread(target=write)
    writer.start()
    try:
        yield replies
    finally:
        enough.set()
        panel.inject("clear")
        writer.join()
    assert replies and all(reply.status == 200 for reply in replies), replies


def status_ms(daemon, seconds):
    """The sorted times of status reads, one every millisecond."""
    times, end = [], time.monotonic() + seconds
    with contextlib.closing(daemon.connect()) as connection:
        while (began := time.monotonic()) < end:
            assert daemon.request(*STATUS[0], connection=connection).status == 200
            times.append((time.monotonic() - began) * 1e3)
            time.sleep(0.001)
    return sorted(times)


def part_slow(daemon):
    with busy_bus(daemon.panel("pd035qx2")) as replies:
        times = status_ms(daemon, ROUNDS * ROUND_SECONDS)
        print(f"with one bus at {SLOW_BUS_MS} ms, {len(times)} reads of its panel's status during "
              f"{len(replies)} writes: 99 % within {times[len(times) * 99 // 100]:.2f} ms, "
              f"worst {times[-1]:.2f} ms")
        for model, minimum in WAKE_MINIMUM.items():
            if model != "pd035qx2":
                late = [wake_ms(daemon.panel(model)) - minimum for _ in range(ROUNDS)]
                print(f"{model} meanwhile: later by (median/worst) "
                      f"{statistics.median(late):.2f}/{max(late):.2f} ms")


def private_mb(daemon):
    return counter(proc(daemon.process) / "smaps_rollup", "Private_Dirty") * 1024 / 1e6


def part_memory(daemon):
    print(f"private memory at start: {private_mb(daemon):.2f} MB")
    served = 0
    for mark in (100_000, 500_000, 1_000_000):
        while served < mark:
            served += wrk(daemon.directory, daemon.port, MIXED, 1)
        print(f"after {served} mixed requests: {private_mb(daemon):.2f} MB")


def part_catalogue(daemon):
    """Every shipped module is looked at, and the one with the most registers is woken."""
    sizes = {model["name"]: len(daemon.get(f"/models/{model['name']}")["registers"])
             for model in daemon.get("/models")["models"] if model["controller"]}
    print(f"private memory with five panels and {len(sizes)} modules from files: "
          f"{private_mb(daemon):.2f} MB")
    largest = max(sizes, key=sizes.get)
    with simulating(daemon.directory, [largest]) as other:
        panel = other.panel(largest)
        for state in ["off", "on"] * ROUNDS:
            panel.power(state)
        print(f"with {largest} lit, after {ROUNDS} wakes: {private_mb(other):.2f} MB")
        for path in "/registers", "/settings", "/trace":
            panel.get(path)
        print(f"after its registers, settings and trace were read: {private_mb(other):.2f} MB")


def activity(daemon):
    process = proc(daemon.process)
    return (counter(process / "io", "wchar"), daemon.log.count("\n"),
            sum(counter(path, "voluntary_ctxt_switches") for path in process.glob("task/*/status")))


def part_idle(daemon, seconds=30):
    for state in ("on", "standby"):
        for model in WAKE_MINIMUM:
            daemon.panel(model).power(state)
        time.sleep(3)  # What changed is saved within 2 s.
        before = activity(daemon)
        time.sleep(seconds)
        written, lines, wakes = (now - then for now, then in zip(activity(daemon), before))
        print(f"{seconds} s with five panels in \"{state}\": {written} bytes written, "
              f"{lines} log lines, {wakes} wake-ups")


def activity_to_lit_ms(panel):
    """From just before the request, on the clock that the trace has too."""
    panel.daemon.call("POST", panel.path + "/activity", {"keep_awake_s": 0})
    wait_for(lambda: panel.get()["power"]["state"] == "standby")
    time.sleep(0.15)
    seen = panel.get("/trace?last=1")["events"][0]["seq"]
    begun_us = time.monotonic_ns() / 1e3
    with contextlib.closing(panel.daemon.connect()) as connection:
        connection.request("POST", f"/v1{panel.path}/activity", '{"keep_awake_s": 60}')
        time.sleep(0.4)
    events = panel.get(f"/trace?after={seen}")["events"]
    return (next(e["us"] for e in events if e.get("backlight")) - begun_us) / 1e3


def part_policy(daemon, seconds=30):
    for model, minimum in WAKE_MINIMUM.items():
        panel = daemon.panel(model)
        daemon.call("PATCH", panel.path + "/policy", {"sleep_after_s": 0.1})
        late = [activity_to_lit_ms(panel) - minimum for _ in range(ROUNDS)]
        print(f"{model}: from activity to light, beyond {minimum:.1f} ms (median/worst): "
              f"{statistics.median(late):.2f}/{max(late):.2f} ms")

    (daemon.directory / "lux").write_text("120")
    keys = {"policy.hours": "24/7; 2100 Jan 01 off", "policy.trust_clock": "yes",
            "policy.sleep_after_s": 3600, "policy.ambient": [[0, 5], [1000, 100]]}
    for name, more in ("no sensor", {}), ("a light sensor", {"light": daemon.directory / "lux"}):
        other = Daemon(daemon.directory / "other", simulated(**keys, **more)).start()
        time.sleep(3)
        before = activity(other)
        time.sleep(seconds)
        _, lines, wakes = (now - then for now, then in zip(activity(other), before))
        print(f"{seconds} s with a policy and {name}: {lines} log lines, {wakes} wake-ups")
        other.stop()


def main(directory, parts):
    for part in parts:
        daemon = Daemon(directory / part, args=["--simulate", "--listen", "127.0.0.1:0"]).start()
        try:
            for thread in proc(daemon.process).glob("task/*"):
                os.sched_setaffinity(int(thread.name), [SERVER_CPU])
            for model in WAKE_MINIMUM:
                daemon.panel(model).power("on")
            globals()[f"part_{part}"](daemon)
        finally:
            daemon.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="paneld-") as scratch:
        main(pathlib.Path(scratch),
             sys.argv[1:] or ["rates", "wake", "list", "slow", "memory", "catalogue", "idle",
                              "policy"])
