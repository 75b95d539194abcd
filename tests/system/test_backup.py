import concurrent.futures
import contextlib
import os
import resource
import signal
import sqlite3

import pytest

from harness import SOURCE, damage_table, simulated


def query(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def restore(daemon, backup):
    return daemon.run("--restore", backup, "--state-dir", daemon.database.parent)


def files(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.fixture
def backup(front, scratch):
    """Holds one record, of 1.454 V."""
    path = scratch / "backups" / "kiosk ?#%41.db"
    path.parent.mkdir()
    front.put("/calibration", {"vcom": 1.454})
    front.daemon.ctl("backup", path)
    return path


def test_the_round_trip_keeps_what_it_replaces(daemon, front, backup):
    assert backup.stat().st_mode & 0o777 == 0o600
    front.put("/calibration", {"vcom": 1.3})
    refused = restore(daemon, backup)
    assert refused.returncode == 1 and "in use" in refused.stderr

    daemon.stop(signal.SIGKILL)
    state = daemon.database.parent
    if os.geteuid() == 0:
        os.chown(state, 65534, 65534)
    before = files(state)
    assert "paneld.db.replaced-1" in restore(daemon, backup).stdout
    assert daemon.database.stat().st_uid == state.stat().st_uid
    assert os.listdir(backup.parent) == [backup.name]
    for suffix in "", "-wal":
        assert files(state)[f"paneld.db.replaced-1{suffix}"] == before[f"paneld.db{suffix}"]
    daemon.start()
    assert front.power("on")["calibration"]["vcom"] == 1.454

    # The second record is only in the log that was put aside.
    daemon.stop()
    assert "paneld.db.replaced-2" in restore(daemon, state / "paneld.db.replaced-1").stdout
    daemon.start()
    assert front.get("/calibration")["revision"] == 2


def add_token(daemon, name):
    daemon.call("POST", "/tokens", {"name": name, "role": "viewer"})


def token_names(path):
    return [name for name, in query(path, "SELECT name FROM token ORDER BY name")]


@pytest.fixture
def aged(daemon, front, backup):
    """Since the backup: two revocations, a name used again, a swap, and two records."""
    for name in "kept", "lost", "reused":
        add_token(daemon, name)
    front.put("/module", {"serial": "OLD"})
    daemon.ctl("backup", backup)
    for name in "lost", "reused":
        daemon.ctl("token", "revoke", name)
    add_token(daemon, "reused")
    front.put("/module", {"serial": "NEW"})
    for vcom in 1.3, 1.548:
        front.put("/calibration", {"vcom": vcom})
    daemon.stop(signal.SIGKILL)


def test_revocations_and_swaps_stay_and_newer_records_can_be_had_back(daemon, front, backup, aged):
    said = restore(daemon, backup).stdout
    assert "has 2 calibration records that" in said and "stay revoked: 2" in said
    assert token_names(daemon.database) == ["kept"]
    daemon.start()
    assert front.get()["module"]["serial"] == "NEW"
    assert front.get()["calibration"]["state"] == "none"

    daemon.stop()
    restore(daemon, f"{daemon.database}.replaced-1")
    exported = daemon.start().ctl("calibration", "export").stdout
    daemon.stop()
    restore(daemon, backup)
    daemon.start().ctl("calibration", "import", "-", input=exported)
    assert front.power("on")["calibration"]["vcom"] == 1.548


@pytest.mark.parametrize("table, tokens, serial, advice", [
    ("calibration", ["kept"], "NEW", "stay revoked: 2"),
    ("token", ["kept", "lost", "reused"], "NEW", "revoke it again"),
    ("fitted", ["kept"], "OLD", "name it again"),
])
def test_damage_costs_only_what_cannot_be_read(daemon, backup, aged, table, tokens, serial, advice):
    query(daemon.database, "PRAGMA wal_checkpoint(TRUNCATE)")
    damage_table(daemon.database, table)
    assert advice in restore(daemon, backup).stdout
    assert token_names(daemon.database) == tokens
    assert query(daemon.database, "SELECT serial FROM fitted") == [(serial,)]


def test_a_new_installation_has_revoked_nothing(daemon, backup, aged):
    for path in daemon.database.parent.glob("paneld.db*"):
        path.unlink()
    daemon.start().stop()
    assert "no calibration record" in restore(daemon, backup).stdout
    assert token_names(daemon.database) == ["kept", "lost", "reused"]
    assert query(daemon.database, "SELECT serial FROM fitted") == [("OLD",)]


MIGRATIONS = sorted((SOURCE / "schema/sqlite").glob("*.sql"))


def make_database(path, version, tokens, fitted):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            "PRAGMA synchronous = OFF;" + "".join(m.read_text() for m in MIGRATIONS[:version])
            + f"PRAGMA user_version = {version}; PRAGMA application_id = 0x706e6c64")
        database.executemany("INSERT INTO token VALUES (?, 'viewer', ?, '')", zip(tokens, tokens))
        database.executemany("REPLACE INTO fitted VALUES ('front', ?, ?, 'A1')", fitted)


@pytest.mark.parametrize("replaced", range(1, len(MIGRATIONS) + 1))
@pytest.mark.parametrize("restored", range(1, len(MIGRATIONS) + 1))
def test_any_schema_replaces_any_other(daemon, scratch, restored, replaced):
    daemon.stop()
    daemon.database.unlink()
    make_database(scratch / "copy", restored, "ab", [("pd035qx2", "OLD")])
    make_database(daemon.database, replaced, "b", [("a030dw01", "OTHER"), ("pd035qx2", "NEW")])
    fitted = query(daemon.database, "SELECT * FROM fitted")
    assert restore(daemon, scratch / "copy").returncode == 0
    assert token_names(daemon.database) == ["b"]
    assert query(daemon.database, "SELECT * FROM fitted") == fitted
    assert daemon.start().panel().get()["module"]["serial"] == "NEW"
    assert daemon.get("/health")["status"] == "ok"


def test_a_damaged_database_is_not_copied_but_can_be_replaced(daemon, front, backup):
    daemon.stop()
    damage_table(daemon.database, "calibration")
    daemon.start()
    before = files(backup.parent)
    refused = daemon.ctl("backup", backup, check=False)
    assert refused.returncode != 0 and "damaged" in refused.stderr
    assert files(backup.parent) == before

    daemon.stop()
    assert restore(daemon, backup).returncode == 0
    daemon.start()
    assert daemon.get("/health")["status"] == "ok"
    assert front.power("on")["calibration"]["vcom"] == 1.454


def test_damage_that_only_a_backup_finds_is_not_forgotten(daemon, backup):
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.database)) as database:
        database.executescript("PRAGMA writable_schema = ON; UPDATE sqlite_schema"
                               " SET sql = replace(sql, 'serial,', 'method,')"
                               " WHERE name = 'calibration_by_module'")
    daemon.start()
    assert daemon.request("GET", "/v1/backup").status == 503
    assert daemon.panel().request("PUT", "/module", {"serial": "B2"}).status == 503
    assert daemon.get("/health")["status"] == "degraded"


@pytest.mark.parametrize("spoil, cause", [
    (lambda path: path.unlink(), "No such file"),
    (lambda path: path.write_bytes(b""), "empty"),
    (lambda path: path.write_text("model,serial\n" * 100), "not a database"),
    (lambda path: os.truncate(path, 12288), "damaged"),
    (lambda path: damage_table(path, "calibration"), "damaged"),
    (lambda path: query(path, "PRAGMA application_id = 7"), "not a paneld database"),
    (lambda path: query(path, "PRAGMA user_version = 1000"), "newer paneld"),
])
def test_a_bad_backup_changes_nothing(daemon, backup, spoil, cause):
    daemon.stop()
    before = files(daemon.database.parent)
    spoil(backup)
    refused = restore(daemon, backup)
    assert refused.returncode == 1 and cause in refused.stderr
    assert files(daemon.database.parent) == before


def test_a_backup_that_does_not_fit_leaves_no_file(daemon, backup):
    before = files(backup.parent)
    refused = daemon.ctl("backup", backup, check=False,
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert refused.returncode == 1 and "too large" in refused.stderr
    assert files(backup.parent) == before


def test_backups_among_writes_are_consistent(daemon, front, scratch):
    acknowledged = []

    def write():
        for _ in range(100):
            acknowledged.append(front.put("/calibration", {"vcom": 1.454, "note": "x" * 200}))

    with concurrent.futures.ThreadPoolExecutor() as pool:
        writer = pool.submit(write)
        for _ in range(10):
            least = len(acknowledged)
            daemon.ctl("backup", scratch / "copy")
            assert query(scratch / "copy", "PRAGMA integrity_check") == [("ok",)]
            assert query(scratch / "copy", "SELECT count(*) FROM calibration")[0][0] >= least
        writer.result()


def test_one_backup_is_sent_at_a_time(start):
    daemon = start(simulated(start="off"))
    query(daemon.database, "CREATE TABLE ballast AS SELECT zeroblob(16000000)")
    with contextlib.closing(daemon.connect()) as slow:
        slow.request("GET", "/v1/backup")
        response = slow.getresponse()
        assert daemon.request("GET", "/v1/backup").status == 409
        assert len(response.read()) > 16000000
    assert daemon.request("GET", "/v1/backup").status == 200
