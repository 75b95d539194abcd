"""What release 0.1.0 stored and exported opens whole. tests/fixtures/record.py made the files."""

import contextlib
import json
import sqlite3

import pytest

from glass import health, settings
from harness import SOURCE, wait_for
from released import chips, survey
from test_degraded import await_health, contents, read_only_directory, read_only_file

FOLDER = SOURCE / "tests" / "fixtures" / "0.1.0"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())
RECORDS = ANSWERS["replies"]["/calibrations"]["calibrations"]


def load(path, edit=""):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript((FOLDER / "paneld.sql").read_text(encoding="utf-8") + edit)


def as_released(found, released):
    """Leaves out the keys that have been added since. Among registers, an added one is a fault."""
    if isinstance(found, list) and isinstance(released, list) and len(found) == len(released):
        return [as_released(*pair) for pair in zip(found, released)]
    if isinstance(found, dict) and isinstance(released, dict):
        return {key: as_released(item, released.get(key)) for key, item in found.items()
                if key in released or key.startswith("0x")}
    return found


def await_panels(daemon):
    wait_for(lambda: all(status["module"]["backlight_hours"]
                         for status in daemon.get("/panels")["panels"]))


def assert_answers(daemon):
    await_panels(daemon)
    found = survey(daemon)
    for path, released in ANSWERS["replies"].items():
        assert as_released(found[path], released) == released, path
    for role, secret in ANSWERS["secrets"].items():
        reply = daemon.request("GET", "/v1/identity", None, {"Authorization": f"Bearer {secret}"})
        assert reply.body == {"role": role, "token": f"a-{role}"}


@pytest.fixture
def daemon(start):
    """Stopped, and without a database."""
    daemon = start((FOLDER / "paneld.conf").read_text())
    daemon.stop()
    for path in daemon.database.parent.glob("paneld.db*"):
        path.unlink()
    return daemon


def test_a_released_database_opens_whole_and_stays_so(daemon):
    load(daemon.database)
    assert_answers(daemon.start())
    assert health(daemon) == "ok"

    # Every panel's row is written anew.
    for status in daemon.get("/panels")["panels"]:
        panel = daemon.panel(status["name"])
        if status["preset"] is None:
            panel.put("/backlight", {"percent": 99})
            daemon.get("/backup")
            panel.put("/backlight", {"percent": status["backlight"]["percent"]})
    daemon.restart()
    assert_answers(daemon)
    assert chips(daemon) == ANSWERS["chips"]


def test_a_released_backup_is_restored_whole(daemon, scratch):
    load(scratch / "backup")
    result = daemon.run("--restore", scratch / "backup", "--state-dir", daemon.database.parent)
    assert result.returncode == 0, result.stderr
    assert_answers(daemon.start())
    assert health(daemon) == "ok"


@pytest.mark.parametrize("fault", [read_only_file, read_only_directory])
def test_a_released_database_that_cannot_be_migrated_still_serves(daemon, fault):
    load(daemon.database)
    with fault(daemon):
        before = contents(daemon)
        assert_answers(daemon.start())
        assert chips(daemon) == ANSWERS["chips"]
        assert "read-only" in daemon.get("/health")["problems"][0]
        assert contents(daemon) == before


def test_a_released_database_is_migrated_once_it_can_be_written(daemon):
    load(daemon.database)
    with read_only_file(daemon):
        await_panels(daemon.start())
    await_health(daemon)
    assert daemon.panel().put("/calibration", {"vcom": 1.5})["revision"] == 4
    daemon.restart()
    await_panels(daemon)
    assert settings(daemon.panel())["h_back_porch"] == 68


def test_a_stored_setting_that_is_now_refused_costs_no_other(daemon):
    load(daemon.database, "UPDATE panel SET codes = json_set(codes, '$.amplifier_power', 0)"
                          " WHERE name = 'front';")
    await_panels(daemon.start())
    assert settings(daemon.panel()) == ANSWERS["replies"]["/panels/front/settings"]["settings"]
    assert "amplifier_power" in daemon.panel().get()["health"]["error"]


@pytest.mark.parametrize("name", ["records.csv", "records.json"])
def test_a_released_export_is_imported_whole(daemon, name):
    daemon.start().call("POST", "/calibrations", (FOLDER / name).read_bytes())
    assert as_released(daemon.get("/calibrations")["calibrations"], RECORDS) == RECORDS


@pytest.mark.parametrize("name", ["records.csv", "records.json"])
def test_a_released_export_adds_nothing_to_its_own_database(daemon, name):
    load(daemon.database)
    result = daemon.start().call("POST", "/calibrations", (FOLDER / name).read_bytes())
    assert (result["added"], result["existing"]) == (0, len(RECORDS))
