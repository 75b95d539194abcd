"""The conditions that a record was measured under: on a panel, in files, and in old databases."""

import contextlib
import csv
import io
import re
import sqlite3

import pytest

from harness import SOURCE, simulated
from test_degraded import await_health, contents, full, locked, read_only_directory, read_only_file
from test_import import ONE, counts, post

LINE, FRAME = {"drive_inversion": "line"}, {"drive_inversion": "frame"}
ODD = {"z": True, "celsius": 25.5, "hertz": 60, "text": 'a;=b,"c"\u00a0\u200bé'}

# A sheet, and what a daemon with schema 1 stored and exported for it.
SHEET = "model,serial,vcom,lot\npd035qx2,A1,1.454,K7\n"
OLD = {"id": "1d96bc8d-d901-88e9-a3a3-aab5f51839f1", "model": "pd035qx2", "serial": "A1",
       "revision": 1, "source": "register", "vcom": 1.454, "vcom_code": 115, "otp_code": None,
       "flicker_percent": None, "method": "import", "lot": "K7", "operator": None, "note": None,
       "measured_at": None, "drive": {"vlcd63": 4.71, "vcom_amplitude": 5.899}}
OLD_CSV = ("\ufeffmodel,serial,vcom,source,vcom_code,otp_code,flicker_percent,method,lot,operator,"
           "measured_at,note,drive,revision,id\r\npd035qx2,A1,1.454,register,115,,,import,K7,,,,"
           '"{""vlcd63"": 4.71, ""vcom_amplitude"": 5.899}",1,' + OLD["id"] + "\r\n")


def conditions(daemon):
    return [record["measured_under"] for record in daemon.get("/calibrations")["calibrations"]]


def test_a_save_notes_the_inversion_and_a_rollback_keeps_the_old_one(daemon, front):
    post(daemon, ONE)
    front.put("/calibration", {"vcom": 1.5})
    front.set(drive_inversion="frame")
    front.put("/calibration", {"vcom": 1.4})
    for revision in 1, 2:
        front.put("/calibration", {"revision": revision})
    daemon.restart()
    assert conditions(daemon) == [None, LINE, FRAME, None, LINE]
    assert re.search(r"drive_inversion +line", daemon.ctl("calibration", "show", "front").stdout)
    assert " frame " in daemon.ctl("calibration", "history", "front").stdout.splitlines()[3]


@pytest.mark.parametrize("model, inversion", [("a030dw01", "line"), ("pd050qx1", "dot")])
def test_a_fixed_inversion_is_noted_too(start, model, inversion):
    panel = start(simulated(model)).panel()
    record = panel.put("/calibration", {"vcom": panel.get("/settings")["settings"]["vcom"]})
    assert record["measured_under"] == {"drive_inversion": inversion}


@pytest.mark.parametrize("form", ["csv", "json"])
def test_unknown_names_survive_an_export(start, form):
    source, target = start(simulated()), start(simulated())
    post(source, [{**ONE, "measured_under": each} for each in (ODD, FRAME, {})])
    file = source.request("GET", f"/v1/calibrations?format={form}").body
    assert counts(post(target, file)) == (3, 0)
    assert conditions(target) == [ODD, FRAME, None]
    assert counts(post(source, file)) == (0, 3)
    if form == "csv":
        rows = csv.reader(io.StringIO(file.decode(), newline=""), delimiter=";")
        assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_the_spelling_of_the_conditions_makes_no_new_record(daemon):
    assert counts(post(daemon, {**ONE, "measured_under": {"a": 1, "b": "x"}})) == (1, 0)
    assert counts(post(daemon, 'model,serial,vcom,Measured under\n'
                               'pd035qx2,A1,1.454,"{""b"":""x"",""a"":1.0}"\n')) == (0, 1)


@pytest.mark.parametrize("first, second, status", [
    (LINE, None, 200), (None, LINE, 200), (LINE, FRAME, 422)])
def test_a_copy_without_the_conditions_is_the_same_record(daemon, first, second, status):
    post(daemon, {**OLD, "measured_under": first})
    assert post(daemon, {**OLD, "measured_under": second}).status == status
    assert conditions(daemon) == [first]


@pytest.mark.parametrize("bad", [
    "line", ["line"], 1, {"a": None}, {"a": {}}, {"a": [1]}, {"": 1}, {"a\n": 1}, {"a": "\x1b"},
    {"a": 1e300}, {"a": "x" * 512}, {f"name{n}": n for n in range(100)}])
def test_bad_conditions_are_refused(daemon, bad):
    reply = post(daemon, {**ONE, "measured_under": bad})
    assert (reply.status, reply.body["errors"][0]["column"]) == (422, "measured_under")
    assert conditions(daemon) == []


@pytest.fixture
def old_daemon(daemon):
    """Stopped, and with a database of schema 1 that holds the old record."""
    daemon.stop()
    for path in daemon.database.parent.glob("paneld.db*"):
        path.unlink()
    with contextlib.closing(sqlite3.connect(daemon.database)) as database, database:
        database.executescript(
            f"PRAGMA journal_mode = WAL; PRAGMA application_id = {int.from_bytes(b'pnld', 'big')};"
            "PRAGMA user_version = 1;" + (SOURCE / "schema/sqlite/001-initial.sql").read_text())
        database.execute(f"INSERT INTO calibration VALUES (NULL{', ?' * len(OLD)})",
                         [*OLD.values()][:-1] + ['{"vlcd63": 4.71, "vcom_amplitude": 5.899}'])
    return daemon


def test_what_was_imported_under_schema_1_is_not_new_again(old_daemon):
    old_daemon.start()
    for file in SHEET, OLD_CSV, {"calibrations": [OLD]}:
        assert counts(post(old_daemon, file)) == (0, 1)
    assert old_daemon.panel().get("/calibration") == {**OLD, "measured_under": None}


@pytest.mark.parametrize("fault", [full, read_only_file, read_only_directory, locked])
def test_a_database_that_cannot_be_upgraded_still_gives_the_vcom(old_daemon, fault):
    panel = old_daemon.panel()
    before = contents(old_daemon)
    with fault(old_daemon):
        old_daemon.start()
        panel.power("on")
        assert panel.chip(0x1E) & 0x7F == OLD["vcom_code"]
        assert conditions(old_daemon) == [None]
        assert old_daemon.request("GET", "/v1/backup").status == 200
        assert panel.request("PUT", "/calibration", {"vcom": 1.5}).status == 503
        assert contents(old_daemon) == before
    await_health(old_daemon)
    panel.put("/calibration", {"vcom": 1.5})
    assert conditions(old_daemon) == [None, LINE]
