"""Runs the real daemon and talks HTTP to it."""

import collections
import contextlib
import http.client
import json
import os
import pathlib
import re
import signal
import socket
import sqlite3
import subprocess
import time

SOURCE = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("PANELD_BUILD", SOURCE / "build"))
PANELD = str(BUILD / "paneld")
PANELCTL = str(BUILD / "panelctl")

Reply = collections.namedtuple("Reply", "status headers body")


def wait_for(probe, timeout=20):
    """Returns the probe's first true result."""
    deadline = time.monotonic() + timeout
    while not (result := probe()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


def word(event):
    """A trace event as the tests spell it: vdd=1, 70000A or light=80."""
    if "tx" in event:
        return event["tx"].upper()
    if "line" in event:
        return f"{event['line']}={event['level']}"
    return f"dac={event['dac']}" if "dac" in event else f"light={event['backlight']}"


def damage_table(path, name):
    """Overwrites the first page of a table or index."""
    with contextlib.closing(sqlite3.connect(path)) as database:
        size, = database.execute("PRAGMA page_size").fetchone()
        page, = database.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?",
                                 [name]).fetchone()
    with open(path, "r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xa5" * size)


class UnixConnection(http.client.HTTPConnection):
    def __init__(self, path):
        super().__init__("localhost", timeout=60)
        self.path = str(path)

    def connect(self):
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(self.timeout)
        self.sock.connect(self.path)


class Daemon:
    """A paneld with its own directory, which holds its socket, state and log."""

    # The system tests turn this on. The benchmarks and the other stages go without jsonschema.
    checks_replies = False

    def __init__(self, directory, config=None, args=()):
        directory.mkdir(exist_ok=True)
        self.directory = directory
        self.socket = directory / "sock"
        self.url = f"unix:{self.socket}"
        self.database = directory / "state" / "paneld.db"
        self.config = directory / "paneld.conf"
        self.command = [PANELD, "--listen", self.url, "--state-dir", self.database.parent, *args]
        if config is not None:
            self.config.write_text(config)
            self.command += ["--config", self.config]
        self.process = None

    def start(self):
        with open(self.directory / "log", "w") as log:
            self.process = subprocess.Popen(self.command, stderr=log)
        wait_for(self.answers)
        return self

    def answers(self):
        assert self.process.poll() is None, self.log
        try:
            return self.request("GET", "/v1/health")
        except OSError:
            return None

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        status = self.process.wait(30)
        assert status == (-how if how == signal.SIGKILL else 0), self.log

    def restart(self, how=signal.SIGTERM):
        self.stop(how)
        self.start()

    @property
    def log(self):
        return (self.directory / "log").read_text(errors="replace")

    @property
    def port(self):
        return int(re.search(r"listening on [\d.]+:(\d+)", self.log)[1])

    def connect(self):
        return UnixConnection(self.socket)

    def request(self, method, path, body=None, headers=None, connection=None):
        """Bytes go as they are, and anything else as JSON."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        channel = connection or self.connect()
        try:
            channel.request(method, path, data, headers or {})
            response = channel.getresponse()
            content = response.read()
        finally:
            if not connection:
                channel.close()
        if self.checks_replies:
            import contract
            contract.check_reply(method, path, response.status, response.getheader("Content-Type"),
                                 content)
        if content and "json" in response.getheader("Content-Type"):
            content = json.loads(content)
        return Reply(response.status, response.headers, content)

    def call(self, method, path, body=None):
        reply = self.request(method, "/v1" + path, body)
        assert reply.status < 300, reply.body
        return reply.body

    def get(self, path):
        return self.call("GET", path)

    def put(self, path, body):
        return self.call("PUT", path, body)

    def ctl(self, *args, check=True, **more):
        result = subprocess.run([PANELCTL, *args], capture_output=True, text=True, timeout=120,
                                env={**os.environ, "PANELD_URL": self.url}, **more)
        assert not check or result.returncode == 0, result.stderr
        return result

    @staticmethod
    def run(*args):
        """Another paneld, which is to end by itself."""
        return subprocess.run([PANELD, *args], capture_output=True, text=True, timeout=120)

    def panel(self, name="front"):
        return Panel(self, name)


class Panel:
    def __init__(self, daemon, name):
        self.daemon = daemon
        self.path = f"/panels/{name}"
        self.seen = 0

    def request(self, method, path, body=None):
        return self.daemon.request(method, "/v1" + self.path + path, body)

    def get(self, path=""):
        return self.daemon.get(self.path + path)

    def put(self, path, body):
        return self.daemon.put(self.path + path, body)

    def set(self, **settings):
        return self.daemon.call("PATCH", self.path + "/settings", settings)

    def power(self, state):
        return self.put("/power", {"state": state})

    def inject(self, kind, **more):
        return self.daemon.call("POST", self.path + "/sim/faults", {"kind": kind, **more})

    def chip(self, address):
        return int(self.get("/sim")["registers"][f"0x{address:02x}"], 16)

    def wire(self):
        """The events since the last call, without those of the periodic check."""
        events = self.get(f"/trace?refresh=false&after={self.seen}")["events"]
        self.seen = events[-1]["seq"] if events else self.seen
        return [word(event) for event in events]


def simulated(model="pd035qx2", name="front", **keys):
    """A panel's section. The periodic check is off: it would race a test for an injected fault."""
    keys = {"model": model, "spi": "simulated", "serial": "A1", "refresh_interval_s": 0, **keys}
    lines = [f"{key} = {value}\n" for key, value in keys.items() if value is not None]
    return f"[panel {name}]\n" + "".join(lines)
