"""A database that cannot be used: the panel lights, health tells why, and the file is safe."""

import contextlib
import os
import resource
import shutil
import signal
import sqlite3

import pytest

from harness import damage_table, simulated, wait_for

PRESET = "/models/pd035qx2/presets/day"
SAVED, DEFAULT = 0xF3, 0xF7  # in the VCOM register
NOBODY = 65534


def run_unprivileged(daemon):
    """Root may write to any file, so it runs the daemon as another user."""
    if os.geteuid() != 0:
        return
    daemon.directory.parent.chmod(0o755)
    program = shutil.copy(daemon.command[0], daemon.directory)
    for path in daemon.directory, *daemon.directory.rglob("*"):
        os.chown(path, NOBODY, NOBODY)
    daemon.command[:1] = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups",
                          program]


def limit_files(daemon, size):
    hard = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size or hard, hard))


# Each of these brings its fault about, and ends it.

@contextlib.contextmanager
def full(daemon, size=8192):
    daemon.command[:0] = ["prlimit", f"--fsize={size}:"]
    yield
    del daemon.command[:2]
    limit_files(daemon, None)


def nearly_full(daemon):
    """There is room to open the database."""
    return full(daemon, 40000)


@contextlib.contextmanager
def without_write_access(daemon, *paths):
    run_unprivileged(daemon)
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    try:
        yield
    finally:
        for path in paths:
            path.chmod(path.stat().st_mode | 0o200)


def read_only_file(daemon):
    return without_write_access(daemon, daemon.database)


def read_only_directory(daemon):
    """As on a read-only file system: no file can be changed, and none can be created."""
    state = daemon.database.parent
    (state / "paneld.db-shm").unlink(missing_ok=True)
    return without_write_access(daemon, state, *state.iterdir())


@contextlib.contextmanager
def locked(daemon):
    with contextlib.closing(sqlite3.connect(daemon.database)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield


@contextlib.contextmanager
def mended_afterwards(daemon):
    good = shutil.copy(daemon.database, daemon.directory / "good")
    yield
    os.replace(good, daemon.database)


@contextlib.contextmanager
def bad_header(daemon):
    with mended_afterwards(daemon):
        with open(daemon.database, "r+b") as file:
            file.write(b"\xff" * 100)
        yield


@contextlib.contextmanager
def bad_page(daemon):
    """In a table that neither the start nor the writes below would touch."""
    with mended_afterwards(daemon):
        damage_table(daemon.database, "sqlite_autoindex_token_1")
        yield


@contextlib.contextmanager
def marked(daemon, pragma):
    with mended_afterwards(daemon):
        with contextlib.closing(sqlite3.connect(daemon.database)) as other:
            other.execute(f"PRAGMA {pragma}")
        yield


def foreign(daemon):
    return marked(daemon, "application_id = 7")


def newer(daemon):
    return marked(daemon, "user_version = 1000")


def contents(daemon):
    """Another process reads it, since closing a file here would end this one's locks on it."""
    with os.popen(f"sha256sum <{daemon.database}") as digest:
        return digest.read().split()[0]


def assert_degraded(daemon, cause):
    health = daemon.get("/health")
    assert health["status"] == "degraded" and cause in health["problems"][0], health


def assert_writes_fail(panel):
    panel.wire()
    for method, path, body in [
            ("PUT", PRESET, {"settings": {"contrast": 2}}),
            ("PUT", panel.path + "/calibration", {"vcom": 1.3}),
            ("PUT", panel.path + "/module", {"serial": "B2"}),
            ("POST", "/tokens", {"name": "page", "role": "viewer"})]:
        reply = panel.daemon.request(method, "/v1" + path, body)
        assert reply.status == 503, (path, reply.body)
    assert panel.wire() == []


def await_health(daemon):
    wait_for(lambda: daemon.get("/health")["status"] == "ok", timeout=90)


def await_saved_percent(daemon, percent):
    def is_saved():
        with contextlib.closing(sqlite3.connect(daemon.database)) as database:
            return database.execute("SELECT backlight_percent FROM panel").fetchone() == (percent,)
    wait_for(is_saved)


@pytest.mark.parametrize("fault, ending, cause, vcom", [
    (full, signal.SIGTERM, "full", SAVED),
    (full, signal.SIGKILL, "full", SAVED),
    (nearly_full, signal.SIGTERM, "full", SAVED),
    (read_only_file, signal.SIGTERM, "read-only", SAVED),
    (read_only_directory, signal.SIGTERM, "read-only", SAVED),
    (read_only_directory, signal.SIGKILL, "read-only", SAVED),
    (locked, signal.SIGTERM, "locked", SAVED),
    (bad_page, signal.SIGTERM, "damaged", SAVED),
    (bad_header, signal.SIGTERM, "damaged", DEFAULT),
    (foreign, signal.SIGTERM, "not a paneld database", DEFAULT),
    (newer, signal.SIGTERM, "newer paneld", DEFAULT),
], ids=lambda value: getattr(value, "name", None))
def test_a_start_with_an_unusable_database(daemon, front, fault, ending, cause, vcom):
    front.set(contrast=2)
    front.put("/backlight", {"percent": 70})
    await_saved_percent(daemon, 70)
    record = front.put("/calibration", {"vcom": 1.454})
    daemon.stop(ending)

    with fault(daemon):
        before = contents(daemon)
        daemon.start()
        assert_degraded(daemon, cause)
        daemon.restart()
        front.seen = 0
        front.power("on")
        assert front.get("/sim")["backlight"] > 0 and front.chip(0x1E) == vcom
        assert_writes_fail(front)
        front.set(flip_x=True)
        front.put("/backlight", {"percent": 30})
        assert front.get("/sim")["picture"]["flip_x"] and front.get("/sim")["backlight"] == 30
        daemon.request("GET", "/v1/calibrations")
        assert_degraded(daemon, cause)
        assert "works again" not in daemon.log
        assert contents(daemon) == before

    await_health(daemon)
    await_saved_percent(daemon, 30)
    assert front.chip(0x1E) == SAVED
    daemon.put(PRESET, {"settings": {"contrast": 2}})
    daemon.restart(signal.SIGKILL)
    settings = front.get("/settings")["settings"]
    assert (settings["contrast"], settings["flip_x"]) == (2, True)
    assert front.get("/calibration") == record


def test_a_return_to_the_default_outlasts_a_late_database(daemon, front):
    front.set(contrast=2, flip_x=True)
    front.put("/backlight", {"percent": 20})
    daemon.stop()
    with foreign(daemon):
        daemon.start()
        front.set(contrast=1.5)
        front.set(contrast=1)
        front.put("/backlight", {"percent": 100})
    wait_for(lambda: front.get("/settings")["settings"]["flip_x"])
    for _ in range(2):
        assert front.get("/settings")["settings"]["contrast"] == 1
        assert front.get()["backlight"]["percent"] == 100
        daemon.restart()


@contextlib.contextmanager
def filling_up(daemon):
    limit_files(daemon, 8192)
    yield
    limit_files(daemon, None)


@pytest.mark.parametrize("fault, cause", [(filling_up, "full"), (locked, "locked")])
def test_a_fault_that_comes_and_goes_while_it_runs(daemon, front, fault, cause):
    record = front.put("/calibration", {"vcom": 1.454})
    with fault(daemon):
        before = contents(daemon)
        assert_writes_fail(front)
        assert daemon.get("/calibrations")["calibrations"] == [record]
        assert_degraded(daemon, cause)
        assert contents(daemon) == before
    await_health(daemon)
    assert daemon.request("GET", "/v1" + PRESET).status == 404


def test_a_state_directory_that_cannot_be_created(start, scratch):
    state = scratch / "card" / "state"
    daemon = start(simulated(), "--state-dir", state)
    assert_degraded(daemon, f"state directory {state}")
    assert daemon.panel().power("on")["power"]["state"] == "on"
    assert_writes_fail(daemon.panel())

    state.parent.mkdir()
    await_health(daemon)
    daemon.put(PRESET, {"settings": {"contrast": 2}})
    assert "in use" in daemon.run("--restore", state / "paneld.db", "--state-dir", state).stderr


def test_nothing_is_written_to_a_deleted_database(daemon):
    shutil.rmtree(daemon.database.parent)
    daemon.put(PRESET, {"settings": {"contrast": 2}})
    daemon.restart(signal.SIGKILL)
    assert daemon.get(PRESET)["settings"] == {"contrast": 2}
