"""A fleet whose server and kiosks are upgraded one after the other."""

import json

from cluster import record
from harness import SOURCE

LINE = {"drive_inversion": "line"}


def go_back_to_schema_3(fleet):
    fleet.sql("DROP SCHEMA paneld CASCADE; CREATE SCHEMA paneld;"
              "CREATE TABLE paneld.migration (version integer PRIMARY KEY, name text NOT NULL);"
              "INSERT INTO paneld.migration SELECT generate_series(1, 3), '';"
              + "".join(path.read_text()
                        for path in sorted(SOURCE.glob("schema/postgresql/00[123]-*"))), "owner")


def test_an_old_server_is_sent_nothing_until_init_has_run(fleet, a):
    go_back_to_schema_3(fleet)
    old = record()
    fleet.add_records("b", [old])
    saved = a.panel().put("/calibration", {"vcom": 1.45})
    assert "paneld-fleet init" in fleet.sync("a", a, status=1).stderr
    assert fleet.ids() == {old["id"]}

    fleet.run("owner", "init")
    fleet.sync("a", a)
    assert fleet.ids() == {old["id"], saved["id"]}
    assert [each["measured_under"] for each in a.get("/calibrations")["calibrations"]
            ] == [LINE, None]


def test_only_a_kiosk_that_knows_measured_under_is_given_it(fleet, a):
    conditions = {**LINE, "celsius": 25.5, "aged": False}
    records = [record(revision=2, measured_under=conditions), record(measured_under=None)]
    fleet.add_records("b", records)
    fleet.sync("a", a)
    assert a.panel().get("/calibration")["measured_under"] == conditions

    given = json.loads(fleet.sql("SELECT paneld.missing_records('pd035qx2', 'A1', '{}')", "b"))
    assert [each["id"] for each in given] == [each["id"] for each in records]
    assert not any("measured_under" in each for each in given)
    assert fleet.add_records("b", given) == "0"
