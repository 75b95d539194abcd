"""Sheets that could be misread, and serials however they are spelt."""

import sqlite3
import uuid

from harness import simulated, wait_for

HEAD = "model,serial,vcom\n"


def post(daemon, file, query=""):
    body = file.encode() if isinstance(file, str) else file
    return daemon.request("POST", "/v1/calibrations?" + query, body)


def read(daemon, file, *keys):
    reply = post(daemon, file, "dry_run=true")
    assert reply.status == 200, (file, reply.body)
    return [tuple(record[key] for key in keys) for record in reply.body["preview"]]


def refusal(daemon, file):
    reply = post(daemon, file)
    assert reply.status == 422, (file, reply.body)
    error, = reply.body["errors"]
    return f"{error['column']}: {error['detail']}"


def stored_record(serial, vcom, **more):
    """With an id, a record is stored exactly as it is given."""
    return {"id": str(uuid.uuid4()), "revision": 1, "model": "pd035qx2", "serial": serial,
            "vcom": vcom, **more}


def test_a_file_without_its_line_ends(daemon):
    for file in HEAD + "pd035qx2,7,1.5\n", "model,serial,vcom,lot\npd035qx2,7,1.5,K7\n":
        reply = post(daemon, file.replace("\n", ""))
        assert reply.status == 400 and "--data-binary" in reply.body["detail"]


def test_a_file_cut_in_its_last_cell(daemon):
    for file in (HEAD + "pd035qx2,7,1.", HEAD + "pd035qx2,7,1.\n",
                 "model;serial;vcom\npd035qx2;7;1,"):
        assert "cut short" in refusal(daemon, file)
    whole = HEAD + "pd035qx2,7,1.454\npd035qx2,8,1.548"
    assert "cut short" in post(daemon, whole[:-2], "dry_run=true").body["warning"]
    assert post(daemon, whole).body["warning"] is None


def test_a_time_beside_the_date(daemon):
    row = "model;serial;vcom;Date;{}\npd035qx2;7;1.5;{};{}\n".format
    for heading, time in [("Time", "15:00"), ("Uhrzeit", "15:00:00"), ("Time (UTC)", "3:00 PM"),
                          ("time", "0,625"), ("Time", "16:00+01:00")]:
        assert read(daemon, row(heading, "4.3.2026", time), "measured_at") == [
            ("2026-03-04T15:00:00Z",)]
    for heading, time in ("Time", ""), ("Time (s)", "12"):
        assert read(daemon, row(heading, "4.3.2026", time), "measured_at") == [
            ("2026-03-04T00:00:00Z",)]
    assert refusal(daemon, row("Time", "4.3.2026", "25:00")).startswith('Time: "25:00" is no time')
    assert "no date" in refusal(daemon, row("Time", "", "15:00"))


def test_the_newest_row_counts_wherever_it_stands(daemon, front):
    front.put("/module", {"serial": "7"})
    reply = post(daemon, "model,serial,vcom,Date,Time\npd035qx2,7,1.548,2026-03-04,15:00\n"
                         "pd035qx2,7,1.454,2026-03-04,09:00\npd035qx2,7,1.5,2026-03-01,18:00\n")
    assert reply.body["added"] == 3
    assert front.get("/calibration")["vcom"] == 1.548


def test_a_return_to_an_earlier_value(start):
    daemon, other = start(simulated()), start(simulated())
    rows = [f"pd035qx2,7,{vcom}\n" for vcom in (1.548, 1.454, 1.548, 1.548, 1.454, 1.548)]
    daemon.panel().put("/module", {"serial": "7"})
    assert post(daemon, HEAD + "".join(rows[:2])).body["added"] == 2
    for count, added in (3, 1), (4, 0), (6, 2), (6, 0):
        assert post(daemon, HEAD + "".join(rows[:count])).body["added"] == added
        assert daemon.panel().get("/calibration")["vcom"] == 1.548
    # Another kiosk numbers the same rows differently, which is no conflict.
    post(other, HEAD + "pd035qx2,7,1.6\n" + "".join(rows))
    assert post(other, daemon.get("/calibrations?format=json")).body["existing"] == 5


def test_a_summary_is_no_module(daemon):
    for label in ["Mittelwert", "Std Dev", "Std. dev.", "Lot average", "Lot K7 mean", "Std-Dev",
                  "Average (n=25)", "ÉCART-TYPE", "Promedio", "Итого:", "平均值", "Ø", "Max."]:
        assert "no module" in refusal(daemon, f"{HEAD}pd035qx2,{label},1.5\n")
    for serial in "MAX-001", "SUM123", "MIN 7", "MEAN-01", "MAX-A", "Meander", "spare":
        assert read(daemon, f"{HEAD}pd035qx2,{serial},1.5\n", "serial") == [(serial,)]


def test_a_serial_that_became_a_number(daemon):
    for serial in "123456.0", "123456,00", "123,456", "1.234.567", "123'456", "123,456.00":
        assert "as text" in refusal(daemon, f'{HEAD}pd035qx2,"{serial}",1.5\n')
        assert read(daemon, f'{HEAD}pd035qx2,"\'{serial}",1.5\n', "serial") == [(serial,)]
    for serial in "2611.17", "2611.001", "012.345", "A1.0":
        assert read(daemon, f"{HEAD}pd035qx2,{serial},1.5\n", "serial") == [(serial,)]
    assert "123 456" in post(daemon, HEAD + "pd035qx2,123\u202f456,1.5\n").body["warning"]


def test_whole_volts_before_digits(daemon):
    head = "model,serial,vcom,lot\n"
    assert read(daemon, head + "pd050qx1,A1,4,2611\n", "vcom", "lot") == read(
        daemon, head + "pd050qx1,A1,4.0,2611\n", "vcom", "lot")
    assert read(daemon, head + "pd050qx1,A1,4,2600\npd050qx1,A2,4.1,2600\n", "lot") == [
        ("2600",)] * 2
    for rest in "1,55", "1,548", "1,5480", "1,5484", "1,55,2611", "1,55\npd035qx2,8,1.5,K7":
        assert "decimal comma" in refusal(daemon, f"{head}pd035qx2,7,{rest}\n")


def test_one_rule_cleans_every_serial(start):
    daemon = start(simulated(serial="\u200bZoe\u0308\u00a07\u00a0"))
    front = daemon.panel()
    change, = post(daemon, HEAD + "pd035qx2,Zoë\u202f7,1.548\n").body["changes"]
    assert change["fitted"]
    assert front.get()["module"]["serial"] == "Zoë 7"
    assert front.get("/calibration")["vcom"] == 1.548
    front.put("/module", {"serial": "other"})
    daemon.ctl("module", "front", "Zoë\u20097\u202c")
    assert front.get("/calibration")["serial"] == "Zoë 7"
    for query in "", "model=pd035qx2&":
        assert len(daemon.get(f"/calibrations?{query}serial=Zo%C3%AB%C2%A07")["calibrations"]) == 1
    assert front.request("PUT", "/module", {"serial": "\u200b\u00a0"}).status == 422


def test_what_was_stored_with_a_no_break_space_is_found(daemon, front):
    post(daemon, [stored_record("A\u00a01", 1.548, measured_at="2025-03-04")])
    front.put("/module", {"serial": "A 1"})
    assert front.get("/calibration")["vcom"] == 1.548
    daemon.stop()
    database = sqlite3.connect(daemon.database)
    with database:
        database.execute("UPDATE fitted SET serial = 'A\u00a01'")
        database.execute("REPLACE INTO backlight VALUES ('pd035qx2', 'A\u00a01', '', 7200)")
    database.close()
    daemon.start()
    wait_for(lambda: front.get()["module"]["backlight_hours"] >= 2)
    post(daemon, "model,serial,vcom,date\npd035qx2,A 1,1.454,2024-01-01\n")
    assert front.get("/calibration")["vcom"] == 1.548
    post(daemon, "model,serial,vcom,date\npd035qx2,A 1,1.454,2025-06-01\n")
    assert front.get("/calibration")["vcom"] == 1.454
    assert len(daemon.get("/calibrations?model=pd035qx2&serial=A%201")["calibrations"]) == 3


def test_a_near_match_is_named(daemon, front):
    serials = "000416", "000417", "0004170", "41", "4170", "AB11", "AB12", "AB123", "SN-0099", "É1"
    post(daemon, HEAD + "".join(f"pd035qx2,{serial},1.5\n" for serial in serials))
    for typed, near in ("417", "000417"), ("ab12", "AB12"), ("sn 99", "SN-0099"), ("418", None):
        front.put("/module", {"serial": typed})
        reply, warnings = front.request("GET", "/calibration"), front.get()["health"]["warnings"]
        assert reply.status == 404
        assert [f"but {near} has" in text for text in warnings] == [True] * bool(near)
        assert (f"but {near} has" in reply.body["detail"]) == bool(near)
    front.put("/module", {"serial": "417"})
    front.put("/calibration", {"vcom": 1.5})
    assert front.get()["health"]["warnings"] == []
