"""What an import does to the current records and the glass, and what it lets go on meanwhile."""

import concurrent.futures
import itertools
import json
import subprocess
import uuid

from harness import simulated

HEADER = "model,serial,vcom,measured_at\n"
OLD = HEADER + "pd035qx2,A1,1.2,2025-01-10\n"


def send(daemon, file, query=""):
    reply = daemon.request("POST", "/v1/calibrations?" + query, file.encode())
    assert reply.status == 200, reply.body
    return reply.body


def counts(report):
    return tuple(report[key] for key in ("added", "existing", "older", "changed"))


def sheet(rows):
    return HEADER + "".join(f"pd035qx2,{serial},{vcom},{date}\n" for serial, vcom, date in rows)


def test_an_older_row_is_reported_and_taken_only_on_request(daemon, front):
    front.put("/calibration", {"vcom": 1.548})
    bench = front.chip(0x1e)
    for query in "dry_run=true", "", "":
        report = send(daemon, OLD, query)
        assert counts(report) == (0, 0, 1, 0) and "left out" in report["warning"]
        row, = report["older_rows"]
        assert (row["fitted"], row["old"]["vcom"], row["new"]["vcom"]) == (True, 1.548, 1.195)
        assert front.chip(0x1e) == bench

    preview = send(daemon, OLD, "allow_older=true&dry_run=true")
    assert front.chip(0x1e) == bench
    report = send(daemon, OLD, "allow_older=true")
    assert report == {**preview, "dry_run": False} and counts(report) == (1, 0, 0, 1)
    change, = report["changes"]
    assert (change["fitted"], change["old"]["vcom"], change["new"]["vcom"]) == (True, 1.548, 1.195)
    assert front.get()["calibration"]["vcom"] == 1.195
    assert counts(send(daemon, OLD, "allow_older=true")) == (0, 1, 0, 0)


def test_the_newest_row_wins_in_any_order(daemon):
    rows = [(1.195, "2025-01-10"), (1.454, "2025-02-01 09:00"), (1.548, "2025-02-01 15:00")]
    file = sheet((f"M{n}", *row) for n, order in enumerate(itertools.permutations(rows))
                 for row in order)
    assert [(change["new"]["vcom"], change["new"]["revision"])
            for change in send(daemon, file)["changes"]] == [(1.548, 3)] * 6
    assert counts(send(daemon, file)) == (0, 18, 0, 0)
    grown = file + "pd035qx2,M0,1.3,2024-01-01\n"
    assert counts(send(daemon, grown, "allow_older=true")) == (0, 18, 1, 0)


def test_a_module_is_marked_as_fitted_however_its_serial_was_spelt(start):
    daemon = start(simulated(serial="A\u00a01"))
    change, = send(daemon, sheet([("A 1", 1.454, "")]))["changes"]
    assert change["fitted"]


def test_an_undated_row_counts_as_new_and_opens_no_door_to_older_ones(daemon, front):
    front.put("/calibration", {"vcom": 1.548})
    file = OLD + "pd035qx2,A1,1.454,\n"
    assert counts(send(daemon, file)) == (1, 0, 1, 1)
    assert counts(send(daemon, file)) == (0, 1, 1, 0)
    assert front.get()["calibration"]["vcom"] == 1.454


def test_a_record_saved_under_an_unset_clock_is_not_displaced(daemon):
    saved = {"model": "pd035qx2", "serial": "A1", "vcom": 1.548, "method": "manual", "revision": 1,
             "id": str(uuid.uuid4()), "measured_at": "2022-04-04T00:02:00Z"}
    send(daemon, json.dumps(saved))
    assert counts(send(daemon, OLD)) == (0, 0, 1, 0)


def test_a_numbered_record_keeps_its_rank_and_the_same_value_is_no_change(daemon, front):
    front.put("/calibration", {"vcom": 1.548})
    for revision, vcom, changed in (3, 1.548, 0), (2, 1.195, 0), (4, 1.454, 1):
        record = {"model": "pd035qx2", "serial": "A1", "vcom": vcom, "revision": revision,
                  "id": str(uuid.uuid4()), "measured_at": "2025-01-10"}
        assert counts(send(daemon, json.dumps(record))) == (1, 0, 0, changed)
    assert front.get()["calibration"]["vcom"] == 1.454


def test_a_long_list_has_the_fitted_module_and_those_that_lose_a_value(daemon, front):
    front.put("/module", {"serial": "N299"})
    send(daemon, sheet([("N280", 1.548, "2025-01-01")]))
    report = send(daemon, sheet((f"N{n}", 1.454, "2025-02-01") for n in range(300)))
    assert (report["changed"], len(report["changes"])) == (300, 100)
    assert [(change["serial"], change["fitted"]) for change in report["changes"][:3]] == [
        ("N299", True), ("N280", False), ("N0", False)]


def test_panelctl_lists_both(daemon, front):
    front.put("/calibration", {"vcom": 1.548})
    for options, title in ((), "Left out as older"), (["--allow-older"], "values that changed"):
        shown = daemon.ctl("calibration", "import", "-", *options, input=OLD).stdout
        row, = [line.split() for line in shown.splitlines() if "A1" in line]
        assert title in shown and (row[2], row[3], row[5]) == ("true", "1.548", "1.195")


def test_a_form_with_one_file(daemon, scratch):
    def curl(*fields):
        return json.loads(subprocess.check_output(
            ["curl", "-s", "--unix-socket", daemon.socket, "http://localhost/v1/calibrations",
             *(f"-F{field}" for field in fields)]))

    file = scratch / "lot.csv"
    file.write_bytes(OLD.encode("utf-16"))
    assert "several parts" in curl(f"file=@{file}", "dry_run=true")["detail"]
    assert counts(curl(f"file=@{file}")) == (1, 0, 0, 1)
    file.write_text(OLD)
    assert counts(curl(f"file=@{file}")) == (0, 1, 0, 0)
    cut = '--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + OLD
    assert "cut short" in daemon.request("POST", "/v1/calibrations", cut.encode()).body["detail"]


def test_an_export_of_more_than_32_mib_is_imported(start, scratch):
    source, target = start(simulated()), start(simulated())
    note = "\\" * 500
    send(source, "model,serial,vcom,note\n" +
         "".join(f"pd035qx2,N{n},1.5,{note}\n" for n in range(26000)))
    file = scratch / "all.json"
    file.write_text(source.ctl("calibration", "export", "--format", "json").stdout)
    assert file.stat().st_size > 32 * 2**20
    assert "26000 added" in target.ctl("calibration", "import", file).stdout


def test_a_save_overtakes_an_import_and_is_not_displaced_by_it(daemon, front):
    file = OLD + "".join(f"pd035qx2,N{n},1.5,\n" for n in range(60000))
    upload = daemon.connect()
    upload.request("POST", "/v1/calibrations", file.encode())
    with concurrent.futures.ThreadPoolExecutor() as pool:
        reply = pool.submit(lambda: json.load(upload.getresponse()))
        # Each takes a turn of the loop, which has then read the rest of the file.
        for _ in range(20):
            daemon.get("/health")
        front.put("/calibration", {"vcom": 1.548})
        assert counts(reply.result()) == (60000, 0, 1, 60000)
    assert daemon.get("/calibrations?limit=1")["calibrations"][0]["vcom"] == 1.548
    assert front.get()["calibration"]["vcom"] == 1.548
