import socket

import pytest

PANEL = "/v1/panels/front"
PRESETS = "/v1/models/pd035qx2/presets"

CASES = [
    ("PATCH", PANEL + "/settings", b'{"contrast": ', 400, "line 1"),
    ("PATCH", PANEL + "/settings", b"", 400, "JSON object"),
    ("PATCH", PANEL + "/settings", b"[1]", 400, "JSON object"),
    ("PATCH", PANEL + "/settings", b'{"contrast": 2, "contrast": 3}', 400, "duplicate"),
    ("PATCH", PANEL + "/settings", b'{"\xff": 1}', 400, "malformed"),
    ("PATCH", PANEL + "/settings", b"[" * 30000, 400, "malformed"),
    ("PATCH", PANEL + "/settings", b'{"a":' * 9 + b"1" + b"}" * 9, 400, "8 levels"),
    ("PATCH", PANEL + "/settings", b" " * 65537, 413, "64 KiB"),
    ("PATCH", PANEL + "/settings", b" " * 3_000_000, 413, "64 KiB"),
    ("PATCH", PANEL + "/settings", {"contrast": 2, "contrst": 1}, 422, "brightness, contrast"),
    ("PATCH", PANEL + "/settings", {"é" * 500: 1}, 422, "no setting"),
    ("PATCH", PANEL + "/settings", {"brightness": 2, "contrast": 4}, 422, "0 to 3.875"),
    ("PATCH", PANEL + "/settings", {"contrast": "2"}, 422, "not a number"),
    ("PATCH", PANEL + "/settings", {"contrast": 2, "CON": 3}, 422, "twice"),
    ("PATCH", PANEL + "/settings", {"CON": {"code": 32}}, 422, "0 to 31"),
    ("PATCH", PANEL + "/settings", {"flip_x": 1}, 422, "true, false"),
    ("PATCH", PANEL + "/settings", {"input": "hdmi"}, 422, "parallel-rgb"),
    ("PATCH", PANEL + "/settings?force=true", {"vcom": 0.5}, 422, "0.6 to"),
    ("PATCH", PANEL + "/settings?force=maybe", {"contrast": 2}, 422, "true, false"),
    ("PATCH", PANEL + "/settings?forse=true", {"contrast": 2}, 400, "allowed: force"),
    ("PATCH", PANEL + "/registers", {"R0Ah": "0x400a", "R99h": 0}, 422, "R01h"),
    ("PATCH", PANEL + "/registers", {"R0Ah": "0x400a", "0x0a": 0}, 422, "twice"),
    ("PATCH", PANEL + "/registers", {"R0Ah": "0x400a", "R02h": 1}, 422, "fixed"),
    ("PUT", PANEL + "/registers/R0Ah", {"value": 65536}, 422, "0xffff"),
    ("PUT", PANEL + "/registers/R0Ah", {"value": -1}, 422, "0xffff"),
    ("PUT", PANEL + "/registers/R0Ah", {"value": 1.5}, 422, "whole number"),
    ("PUT", PANEL + "/registers/R0Ah", {"value": "0x"}, 422, "whole number"),
    ("PUT", PANEL + "/registers/R0Ah", {}, 422, "whole number"),
    ("PUT", PANEL + "/registers/R99h", {"value": 0}, 404, "R01h"),
    ("PUT", PANEL + "/registers/0x60?force=true", {"value": 0}, 422, "OTP"),
    ("PUT", PANEL + "/power", {"state": "fault"}, 422, "off, standby, blank, on"),
    ("PUT", PANEL + "/power", {"state": "off", "now": True}, 422, "allowed: state"),
    ("PUT", PANEL + "/backlight", {"percent": 101}, 422, "0 to 100"),
    ("PUT", PANEL + "/backlight", {"percent": 5, "fade_ms": -1}, 422, "fade_ms"),
    ("PUT", PANEL + "/module", {"serial": "a\nb"}, 422, "one line"),
    ("POST", PANEL + "/sim/faults", {"kind": "bus_error", "count": 1.5}, 422, "whole number"),
    ("GET", "/v1/calibrations?limit=0", None, 422, "1 to 1000"),
    ("PUT", PANEL + "/module", {"serial": 123}, 422, "string"),
    ("PUT", PANEL + "/calibration", {"vcom": 9}, 422, "0.6 to"),
    ("PUT", PANEL + "/calibration", {"vcom": 1.5, "source": "otp"}, 422, "factory"),
    ("PUT", PANEL + "/calibration", {"vcom": 1.5, "note": 5}, 422, "note"),
    ("PUT", PANEL + "/calibration", {"source": "eeprom"}, 422, "register, otp"),
    ("PUT", PANEL + "/calibration", {}, 409, "no trial"),
    ("PUT", PANEL + "/preset", {"name": "dusk"}, 404, "allowed: default"),
    ("POST", PANEL + "/sim/faults", {"kind": "fire"}, 422, "esd"),
    ("PUT", PRESETS + "/a", {"settings": {"vcom": 1.5}}, 422, "calibration"),
    ("PUT", PRESETS + "/a", {"settings": {"VDV": 5}}, 422, "calibration"),
    ("PUT", PRESETS + "/a", {"from_panel": "back"}, 422, "allowed: front"),
    ("PUT", PRESETS + "/a%20b", {"backlight": 5}, 422, "letters"),
    ("PUT", PRESETS + "/default", {"backlight": 5}, 409, "built in"),
    ("DELETE", PRESETS + "/dusk", None, 404, "dusk"),
    ("GET", "/v1/panels/back", None, 404, "allowed: front"),
    ("GET", "/v1/models/x", None, 404, "pd035qx2"),
    ("GET", "/v2", None, 404, "/v1/panels"),
    ("GET", PANEL + "%00x", None, 400, "control character"),
    ("GET", PANEL + "%2Fsettings", None, 400, "slash"),
    ("GET", PANEL + "/trace?after=x", None, 422, "whole number"),
    ("DELETE", PANEL + "/settings", None, 405, "GET, PATCH"),
]


def snapshot(front):
    status = front.get()
    del status["module"]["backlight_hours"]  # it moves with time alone
    return (status, front.get("/registers"), front.daemon.request("GET", PRESETS).body,
            front.daemon.get("/calibrations"))


def test_is_explained_sends_nothing_and_changes_nothing(front):
    before = snapshot(front)
    for method, path, body, status, cause in CASES:
        reply = front.daemon.request(method, path, body)
        case = f"{method} {path} {body!r:.80}: {reply.body}"
        assert reply.status == reply.body["status"] == status, case
        assert reply.headers["Content-Type"] == "application/problem+json", case
        assert cause in reply.body["detail"], case
        assert front.wire() == [], case
        assert snapshot(front) == before, case


def test_405_has_allow(daemon):
    assert daemon.request("POST", PANEL + "/power", {}).headers["Allow"] == "PUT"


def test_a_body_of_exactly_64_kib_is_taken(daemon):
    body = b'{"contrast": 2}'.ljust(65536)
    assert daemon.request("PATCH", PANEL + "/settings", body).status == 200


@pytest.mark.parametrize("framing, body, status", [
    (b"Content-Length: 2\r\nContent-Length: 2", b"{}", b"400"),
    (b"Content-Length: 2\r\nTransfer-Encoding: chunked", b"2\r\n{}\r\n0\r\n\r\n", b"400"),
    (b"Transfer-Encoding: chunked", b"2\r\n{}\r\n0\r\n\r\n", b"200"),
    (b"Transfer-Encoding: chunked", b"10001\r\n" + b" " * 65537 + b"\r\n0\r\n\r\n", b"413"),
    (b"Content-Length: 99999999999", b"", b"413"),
], ids=range(5))
def test_framing(daemon, framing, body, status):
    with socket.socket(socket.AF_UNIX) as client:
        client.connect(str(daemon.socket))
        client.sendall(b"PATCH /v1/panels/front/settings HTTP/1.1\r\nHost: localhost\r\n"
                       + framing + b"\r\n\r\n" + body)
        assert client.recv(4096).split()[1] == status
