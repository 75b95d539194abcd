"""Calibration records as files: every dialect, every refusal, and the way back."""

import csv
import hashlib
import io
import json
import re
import subprocess
import uuid

import pytest

from harness import PANELCTL, simulated, wait_for

CLEAN = """\
model,serial,vcom,source,lot,operator,measured_at,note
pd035qx2,000417,1.454,register,K7,Zoë,2025-03-04,"dim, then fine"
pd035qx2,000418,,otp,K7,Sam,2025-03-25,
a030dw01,X-9,0.62,register,K8,Sam,2025-04-01,
"""
KEYS = "model serial source vcom vcom_code lot operator measured_at note".split()
RECORDS = [
    ["pd035qx2", "000417", "register", 1.454, 115, "K7", "Zoë", "2025-03-04T00:00:00Z",
     "dim, then fine"],
    ["pd035qx2", "000418", "otp", None, None, "K7", "Sam", "2025-03-25T00:00:00Z", None],
    ["a030dw01", "X-9", "register", 0.62, 26, "K8", "Sam", "2025-04-01T00:00:00Z", None],
]
ROWS = list(csv.reader(io.StringIO(CLEAN)))
ID = "0b0a3c52-6f0e-4c0b-9a55-5d1f3f1c9e21"
ONE = {"model": "pd035qx2", "serial": "A1", "vcom": 1.454}


def sheet(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def dated(spelling):
    return re.sub(r"(\d{4})-(\d\d)-(\d\d)", spelling, CLEAN)


def post(daemon, file, query=""):
    body = file.encode() if isinstance(file, str) else file
    return daemon.request("POST", "/v1/calibrations?" + query, body)


def counts(reply):
    assert reply.status == 200, reply.body
    return reply.body["added"], reply.body["existing"]


def stored(daemon):
    return daemon.get("/calibrations?format=json")["calibrations"]


DIALECTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": sheet(ROWS, delimiter="\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("ë", "e\u0308"),
    "invisible marks": CLEAN.replace("000417", "\u202a000417\u202c").replace("X-9", "X-9\u200b")
                            .replace("1.454", "\ufeff1.454\u202fV").replace("lot", "lot\u200b"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": sheet(ROWS, delimiter=";").replace(".", ","),
    "quoted decimal commas": sheet(ROWS, quoting=csv.QUOTE_ALL).replace(".", ","),
    "sep line": "sep=~\n" + sheet(ROWS, delimiter="~"),
    "title and empty rows": "[Lot K7]; serial list\n\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "column order": sheet(row[::-1] for row in ROWS),
    "capitals": CLEAN.replace("pd035qx2", "PD035QX2").replace("otp", " OTP "),
    "headings": sheet([["Part No.", "S/N", "Vcom [V]", "Source", "Batch", "Tested by", "Date",
                        "Remarks"]] + ROWS[1:]),
    "a synonym beside the name": sheet([ROWS[0] + ["Comment"]] + [row + ["x"] for row in ROWS[1:]]),
    "unit in heading": CLEAN.replace("vcom", "VCOM_mV").replace("1.454", "1454")
                            .replace("0.62", "620"),
    "unit in a row": CLEAN.replace("note\n", "note\n,,(mV)\n").replace("1.454", "1454")
                          .replace("0.62", "620"),
    "unit in cell": CLEAN.replace("1.454", "1.454 V").replace("0.62", "620mV"),
    "revision suffix": CLEAN.replace("pd035qx2", "PD035QX2(LF)")
                            .replace("a030dw01", "AUO A030DW01 V1"),
    "serials kept as text": CLEAN.replace("000417", '="000417"').replace("000418", "'000418"),
    "day first": dated(r"\3/\2/\1"),
    "month first": dated(r"\2/\3/\1 12:00 AM"),
    "dots": dated(r"\3.\2.\1"),
    "compact": dated(r"\1\2\3"),
    "zone": dated(r"\1-\2-\3T08:00:00+08:00"),
    "month names and day counts": CLEAN.replace("2025-03-04", "4-Mar-25")
                                       .replace("2025-03-25", '"March 25, 2025"')
                                       .replace("2025-04-01", "45748"),
    "JSON": json.dumps([dict(zip(KEYS, record)) for record in RECORDS]),
    "JSON of strings": json.dumps({"calibrations": list(csv.DictReader(io.StringIO(CLEAN)))}),
}


def test_every_dialect_gives_the_same_records(daemon):
    previews = {name: post(daemon, file, "dry_run=true").body for name, file in DIALECTS.items()}
    assert stored(daemon) == []
    assert counts(post(daemon, CLEAN)) == (3, 0)
    records = stored(daemon)
    assert [[record[key] for key in KEYS] for record in records] == RECORDS
    for name, file in DIALECTS.items():
        assert previews[name].get("preview") == records, (name, previews[name])
        assert counts(post(daemon, file)) == (0, 3), name


def test_the_derived_id_never_changes(daemon):
    """Or a sheet imported by one version would be new to the next."""
    drive = '{"vlcd63": 4.71, "vcom_amplitude": 5.899}'
    contents = ["pd035qx2", "A1", "register", "115", drive, "", "", "import", "", "", "", "", ""]
    digest = bytearray(hashlib.sha256("\0".join(contents).encode()).digest()[:16])
    digest[6], digest[8] = digest[6] & 0x0f | 0x80, digest[8] & 0x3f | 0x80
    assert post(daemon, ONE).body["preview"][0]["id"] == str(uuid.UUID(bytes=bytes(digest)))


def test_options_settle_what_is_ambiguous(daemon):
    file = "serial,vcom,date,operator\n7,1.454,01/02/03,Иван\n".encode("cp1251")
    for order, day in ("dmy", "2003-02-01"), ("mdy", "2003-01-02"), ("ymd", "2001-02-03"):
        reply = post(daemon, file, f"model=pd035qx2&charset=windows-1251&dates={order}"
                                   "&allow_older=true")
        record, = reply.body["preview"]
        assert (record["operator"], record["measured_at"][:10]) == ("Иван", day)
    assert [record["revision"] for record in stored(daemon)] == [1, 2, 3]


def test_what_was_assumed_or_left_out_is_said(daemon):
    assert post(daemon, CLEAN).body["warning"] is None
    assert "windows-1252" in post(daemon, CLEAN.encode("cp1252")).body["warning"]
    assert "Shelf" in post(daemon, CLEAN.replace("note", "Shelf")).body["warning"]
    retested = post(daemon, CLEAN + "pd035qx2,000417,1.5,,,,2025-03-09,\n").body
    assert "000417 has several rows" in retested["warning"]


def test_round_numbers_and_a_retest_on_the_same_day_are_no_mistakes(daemon):
    reply = post(daemon, "serial,vcom,flicker,lot,date\n7,1.5,1,25,2026-03-05 10:00\n"
                         "7,1.45,2,25,2026-03-05\n", "model=pd035qx2")
    assert [(row["flicker_percent"], row["lot"]) for row in reply.body["preview"]] == [
        (1, "25"), (2, "25")]


def test_an_upload_that_stalls_makes_way_for_the_next(daemon):
    stalled = daemon.connect()
    stalled.request("POST", "/v1/calibrations", b"serial", {"Content-Length": "1000"})
    daemon.get("/health")
    wait_for(lambda: post(daemon, CLEAN).status == 200, timeout=60)
    assert stalled.sock.recv(1) == b""


def test_a_note_may_have_several_lines(daemon):
    note = "dim\nthen fine, twice, at 20, 30 and 40 C"
    reply = post(daemon, f'model,serial,vcom,note\npd035qx2,7,1.5,"{note}"\n')
    assert reply.body["preview"][0]["note"] == note


def test_a_drive_setting_may_have_a_column(daemon):
    reply = post(daemon, "model,serial,vcom,VCOM amplitude (V)\na030dw01,7,0.62,4.5\n")
    assert reply.body["preview"][0]["drive"]["vcom_amplitude"] == 4.5
    assert reply.body["preview"][0]["measured_at"] is None


REFUSALS = [
    (CLEAN.replace("1.454", "9"), 2, "vcom", "out of range"),
    (CLEAN.replace("1.454", "#REF!"), 2, "vcom", "no voltage"),
    (CLEAN.replace("1.454", ""), 2, "vcom", "no value"),
    (CLEAN.replace("1.454", "1,454"), 2, "vcom", "decimal comma"),
    (CLEAN.replace("1.454", '"1,454 mV"'), 2, "vcom", "ambiguous"),
    (CLEAN.replace(",,otp", ",1.5,otp"), 3, "source", "factory's value"),
    (CLEAN.replace("000418", "4.18E+11"), 3, "serial", "rounded"),
    (CLEAN.replace("000418", ""), 3, "serial", "missing"),
    (CLEAN.replace("a030dw01", "a030dw012").replace("\n", "\r\n\r\n"), 7, "model", "unknown"),
    (CLEAN.replace("a030dw01", "acx567akm"), 4, "model", "no adjustable"),
    (CLEAN.replace("2025-04-01", "01/04/2025"), 4, "measured_at", "ambiguous"),
    (CLEAN.replace("2025-04-01", "2025-02-29"), 4, "measured_at", "no date"),
    (CLEAN.replace("2025-03-04", "13/03/2025").replace("2025-03-25", "03/25/2025")
          .replace("2025-04-01", "01/04/2025"), 4, "measured_at", "ambiguous"),
    (CLEAN.replace("Zoë", "Зоя").encode("cp1251"), 2, "operator", "charset"),
    (CLEAN.replace('"', ""), 2, None, "9 cells"),
    (CLEAN.replace('fine"', "fine"), 2, "note", "never closed"),
    (CLEAN.replace('fine"', "fine").replace("01,\n", '01,"a, b"\n'), 2, "note", "never closed"),
    (CLEAN[:CLEAN.index("0.62") + 3], 4, None, "cut short"),
    (CLEAN.replace("note", "Vcom DC"), 1, "Vcom DC", "both give vcom"),
    (CLEAN.replace("vcom", "vcom (mA)"), 1, "vcom (mA)", "unit"),
    (CLEAN.replace("model", "kind"), 1, "model", "option model"),
    ("model,serial,vcom,note\npd035qx2,7,1,55\n", 2, "vcom", "decimal comma"),
    ("model,serial,vcom,note\npd035qx2,7,1,55 V,\n", 2, "vcom", "decimal comma"),
    ("model,serial,vcom,flicker,note\npd035qx2,7,1.5,0,8 %,\n", 2, "flicker", "decimal comma"),
    ('model,serial,vcom_code,note\npd035qx2,7,119,"5 inch\npd035qx2, 8, 118, panel 5"\n', 2, "note",
     "never closed"),
    ('model,serial,vcom,note\npd035qx2,7,1.5,"\npd035qx2,8,1.5,"\n', 2, "note", "never closed"),
    ("model,serial,VCOM code\npd035qx2,7,3\n", 2, "VCOM code", "limit"),
    (CLEAN.replace("X-9", "Average:"), 4, "serial", "no module"),
    (CLEAN.replace("X-9", "#N/A"), 4, "serial", "no module"),
    ([ONE, {**ONE, "serial": 417}], 2, "serial", "not a string"),
    ([ONE, 5], 2, None, "no record"),
    ({**ONE, "colour": "red"}, 1, "colour", "unknown key"),
    ({**ONE, "vcom_code": 3}, 1, "vcom", "vcom_code says 3"),
    ({**ONE, "drive": {"contrast": 1}}, 1, "drive", "no setting"),
    ({**ONE, "note": "\x1b[31m"}, 1, "note", "control"),
    ({**ONE, "id": ID}, 1, "revision", "missing"),
    ({**ONE, "revision": 1}, 1, "id", "UUID"),
    ([{**ONE, "id": ID, "revision": n} for n in (1, 2)], 2, "id", "another revision"),
    ([{**ONE, "id": ID, "revision": 1, "lot": lot} for lot in "AB"], 2, "id", "another lot"),
]


def test_a_refusal_names_row_column_and_cause_and_stores_nothing(daemon):
    for file, row, column, cause in REFUSALS:
        reply = post(daemon, file)
        assert reply.status == 422, (cause, reply.body)
        error, = reply.body["errors"]
        assert (error["row"], error["column"]) == (row, column), error
        assert cause in error["detail"] and reply.body["detail"].startswith(f"row {row}")
    assert stored(daemon) == []


def test_a_file_that_cannot_be_read(daemon):
    for file, cause in [(b"", "empty"), (b"a,b\n1,2\n", "no header"), (b"PK\3\4\0", "workbook"),
                        (json.dumps([ONE])[:-1], "expected"), (json.dumps(ONE) * 2, "follows"),
                        ('{"calibrations": [], "x": 1}', "allowed here"),
                        ({**ONE, "note": "x" * 70000}, "too long")]:
        reply = post(daemon, file)
        assert reply.status == 400 and cause in reply.body["detail"], reply.body
    assert stored(daemon) == []


def test_limits(daemon):
    reply = post(daemon, CLEAN + "pd035qx2,7,9\n" * 150)
    assert [error["row"] for error in reply.body["errors"]] == list(range(5, 105))
    headers = {"Content-Length": str(128 * 2**20 + 1)}
    assert daemon.request("POST", "/v1/calibrations", b"", headers).status == 413
    assert counts(post(daemon, CLEAN.encode().ljust(32 * 2**20))) == (3, 0)


def test_a_fitted_module_takes_its_new_current_record_only(daemon, front):
    assert counts(post(daemon, {**ONE, "id": ID, "revision": 5})) == (1, 0)
    assert front.chip(0x1e) == 0x80 | 115
    front.set(vcom=1.5)
    older = {**ONE, "vcom": 1.4, "id": ID.replace("0b", "ff"), "revision": 4}
    assert counts(post(daemon, [older, {**ONE, "serial": "B2"}])) == (2, 0)
    assert counts(post(daemon, {**ONE, "vcom": 1.548}, "dry_run=true")) == (1, 0)
    assert front.get()["calibration"]["state"] == "trial"
    post(daemon, {**ONE, "vcom": 1.548})
    assert front.get()["calibration"] == {"state": "stored", "vcom": 1.548}
    assert (front.get("/calibration")["revision"], front.chip(0x1e)) == (6, 0x80 | 119)


def test_two_kiosks_that_import_one_sheet_can_still_merge(start):
    first, second = start(simulated()), start(simulated())
    first.panel().put("/calibration", {"vcom": 1.5})
    assert counts(post(first, ONE)) == counts(post(second, ONE)) == (1, 0)
    assert counts(post(second, stored(first))) == (1, 1)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_export_then_import_loses_nothing(start, form):
    source, target = start(simulated()), start(simulated())
    texts = ["=1+1", "+1", "-1", "@A1", "'", "''=x", "'7", '="7"', "007", "1E+5", "a;=b;'c", "é✓"]
    source.panel().set(vcom_amplitude=5.5)
    for note in " padded ", "\t=x", 'two\r\n"lines",\n=three\n', "e\u0308", "n/a":
        source.panel().put("/calibration", {"vcom": 1.5, "note": note, "flicker_percent": 0.125})
    post(source, [{**ONE, "serial": text, "lot": text, "note": text} for text in texts])
    post(source, [{**ONE, "serial": f"N{n}"} for n in range(283)])
    records = source.get("/calibrations?limit=1000")["calibrations"]
    assert len(records) == 300

    reply = source.request("GET", f"/v1/calibrations?format={form}")
    assert f"calibrations.{form}" in reply.headers["Content-Disposition"]
    assert counts(post(target, reply.body)) == (300, 0)
    assert stored(target) == records
    assert counts(post(source, reply.body)) == (0, 300)
    if form == "csv":
        assert reply.body.startswith(b"\xef\xbb\xbfmodel,") and b",'007," in reply.body
        for separator in ",;":
            rows = csv.reader(io.StringIO(reply.body.decode(), newline=""), delimiter=separator)
            assert not [cell for row in rows for cell in row if re.match(r"[-=+@\t\r]", cell)]


def test_panelctl(daemon, scratch):
    file = scratch / "lot.csv"
    file.write_bytes(CLEAN.encode("utf-16"))
    shown = daemon.ctl("calibration", "import", file, "--dry-run").stdout
    assert "000417" in shown and "3 to add" in shown
    assert "3 added" in daemon.ctl("calibration", "import", file).stdout

    bad = daemon.ctl("calibration", "import", "-", "--model", "pd035qx2", check=False,
                     input="serial,vcom\n1,x\n2,1.5\n3,9\n")
    assert bad.returncode == 1 and re.findall(r"row (\d), column vcom", bad.stderr) == ["2", "4"]
    assert "vcom: vcom" not in bad.stderr

    assert daemon.ctl("calibration", "export", "--model", "pd035qx2").stdout.count("\n") == 3
    one = daemon.ctl("calibration", "export", "--format", "json", "--serial", "X-9").stdout
    assert [record["vcom"] for record in json.loads(one)["calibrations"]] == [0.62]
    refused = daemon.ctl("calibration", "export", "--format", "xls", check=False)
    assert (refused.returncode, refused.stdout) == (1, "") and "csv, json" in refused.stderr


def test_an_export_outlasts_a_slow_reader_and_names_a_full_disk(daemon):
    post(daemon, [{**ONE, "serial": f"N{n}"} for n in range(3000)])
    command = [PANELCTL, "--url", daemon.url, "--timeout", "3", "calibration", "export"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as export:
        with pytest.raises(subprocess.TimeoutExpired):
            export.wait(4)
        assert len(export.stdout.readlines()) == 3001
    assert export.returncode == 0
    with open("/dev/full", "w") as full:
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1 and "No space left" in result.stderr
