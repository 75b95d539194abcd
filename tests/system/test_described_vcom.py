"""Calibrating a module from a file."""

import struct
import zlib

import pytest

from described import (LISTS, NAME, WAKE, bank, events, fitted, module, on_chip, save, sent, write)
from glass import holds, restart, settings, shows
from harness import wait_for
from test_import import counts, post

SEARCH = "/calibration/search"
IN_CODES = module("generic", more="[vcom]\nbits = B6[7:0]\n")
WITHOUT_VCOM = module(init=[*bank(0x11), "B0 60", *bank(0), *WAKE])


def limits(panel):
    model = panel.daemon.get(f"/models/{NAME}")
    vcom, = [each for each in model["settings"] if each["name"] == "vcom"]
    return vcom["min"], vcom["max"], vcom["unit"], model["vcom_unit"]


def warnings(panel):
    return " ".join(panel.get()["health"]["warnings"])


# By the sources' formulas: the list's VCOM, and another with its register.
@pytest.mark.parametrize("controller, listed, volts, register, data", [
    ("st7701s", 0.9375, 1.1, "11:B1", "50"),
    ("nv3052c", -1.05, -1.1875, "01:3A", "50"),
    ("st7789v", 0.9, 0.7, "BB", "18")])
def test_vcom_in_volts_is_tried_saved_and_brought_back(start, scratch, controller, listed, volts,
                                                       register, data):
    panel = fitted(start, scratch, module(controller))
    before = on_chip(panel, register)
    assert panel.get()["calibration"] == {"state": "none", "vcom": pytest.approx(listed, abs=1e-3)}
    assert limits(panel) == (pytest.approx(listed - 0.3, abs=1e-3),
                             pytest.approx(listed + 0.3, abs=1e-3), "V", "V")

    assert panel.set(vcom=volts)["calibration"]["state"] == "trial"
    assert on_chip(panel, register) == data
    assert panel.get("/sim")["vcom"] == pytest.approx(volts, abs=1e-3)
    panel.daemon.call("DELETE", panel.path + "/calibration/trial")
    assert on_chip(panel, register) == before

    record = panel.put("/calibration", {"vcom": volts})
    assert (record["vcom"], record["vcom_code"]) == (pytest.approx(volts, abs=1e-3), int(data, 16))
    assert restart(panel, state="on")["calibration"]["state"] == "stored"
    assert on_chip(panel, register) == data
    panel.put("/module", {"serial": "B2"})
    assert on_chip(panel, register) == before


@pytest.mark.parametrize("keys, least, most", [
    ({}, 0x43 - 24, 0x43 + 24), ({"vcom_min": 0.9, "vcom_max": 1.6}, 0x40, 0x78)])
def test_nothing_leaves_the_window(start, scratch, keys, least, most):
    panel = fitted(start, scratch, module(**keys))
    events(panel)
    for code in least - 1, most + 1:
        volts = round(0.1 + 0.0125 * code, 4)
        for reply in (panel.request("PATCH", "/settings?force=true", {"vcom": volts}),
                      panel.request("PATCH", "/settings?force=true", {"vcom": {"code": code}}),
                      panel.request("PUT", "/calibration", {"vcom": volts}),
                      write(panel, "11:B1", f"{code:02X}", force=True),
                      write(panel, "11:B1", f"{code:02X} 00", force=True),
                      post(panel.daemon, {"model": NAME, "serial": "A1", "vcom": volts})):
            assert reply.status == 422, reply.body
    assert events(panel) == []
    for step, code in (-100, least), (100, most):
        panel.put("/calibration/trial", {"step": step})
        assert on_chip(panel, "11:B1") == f"{code:02X}"


def test_a_negative_window(start, scratch):
    panel = fitted(start, scratch, module("nv3052c", vcom_min=-1.5, vcom_max=-1), "off")
    assert limits(panel)[:2] == (-1.5, -1)
    assert panel.request("PATCH", "/settings", {"vcom": 1.2}).status == 422


def test_vcom_in_codes_claims_no_volts(start, scratch):
    panel = fitted(start, scratch, IN_CODES)
    assert limits(panel) == (0x40 - 24, 0x40 + 24, "code", "code")
    assert holds(panel.get()["calibration"], {"state": "none", "vcom": None, "vcom_code": 0x40})
    assert panel.request("PATCH", "/settings", {"vcom": 0x40 + 25}).status == 422
    panel.set(vcom=0x48)
    assert holds(panel.put("/calibration", {}), {"vcom": None, "vcom_code": 0x48})
    assert holds(restart(panel, state="on")["calibration"], {"state": "stored", "vcom": None})
    assert on_chip(panel, "B6") == "48"


@pytest.mark.parametrize("text, change", [(IN_CODES, 0x48), (module("nv3052c"), -1.1875)],
                         ids=["codes", "negative"])
def test_records_survive_an_export(start, scratch, text, change):
    source = fitted(start, scratch, text, "off")
    source.set(vcom=change)
    source.put("/calibration", {})
    record = source.get("/calibration")
    for form in "csv", "json":
        target = fitted(start, scratch, text, "off")
        file = source.daemon.request("GET", f"/v1/calibrations?format={form}").body
        assert counts(post(target.daemon, file)) == (1, 0)
        assert target.get("/calibration") == record


@pytest.mark.parametrize("controller, code, register, data", [
    ("otm8009a", 0x50, "D900", "50"), ("ili9488", 0x38, "C5", "00 38 80"),
    ("ili9341", 0x44, "C7", "C4")])
def test_a_code_reaches_its_bits(start, scratch, controller, code, register, data):
    panel = fitted(start, scratch, module(controller))
    panel.set(vcom={"code": code})
    assert on_chip(panel, register) == data


def test_a_vcom_over_two_registers(start, scratch):
    panel = fitted(start, scratch, module("ili9806e", [
        "FF FF 98 06 04 01", "52 00", "53 FF", "FF FF 98 06 04 00", *WAKE]))
    panel.set(vcom={"code": 0x100})
    assert (on_chip(panel, "01:52"), on_chip(panel, "01:53")) == ("01", "00")


def test_without_a_known_register_vcom_is_unsupported(start, scratch):
    panel = fitted(start, scratch, module("generic"))
    assert panel.get()["calibration"]["state"] == "unsupported"
    assert "[vcom] section" in panel.request("POST", "/calibration/search").body["detail"]
    assert holds(panel.daemon.get(f"/models/{NAME}"), {"adjustable_vcom": False, "vcom_unit": None})
    assert panel.request("PATCH", "/settings", {"vcom": 1}).status == 422
    assert panel.request("POST", SEARCH).status in (409, 422)


def test_a_list_without_vcom_leaves_the_otp_value_and_a_revert_brings_it_back(start, scratch):
    panel = fitted(start, scratch, WITHOUT_VCOM)
    factory = panel.get("/sim")["vcom"]
    assert not [command for command in sent(panel) if command.startswith("B1")]
    assert settings(panel)["vcom_source"] == "otp" and panel.get()["calibration"]["vcom"] is None
    assert limits(panel)[:2] == (pytest.approx(0.6), pytest.approx(1.2))

    tried = 0.7 if factory > 0.9 else 1.1
    panel.set(vcom=tried)
    assert panel.get("/sim")["vcom"] == pytest.approx(tried)
    assert settings(panel)["vcom_source"] == "register"
    panel.daemon.call("DELETE", panel.path + "/calibration/trial")
    wait_for(lambda: panel.get("/sim")["vcom"] == factory and shows(panel))

    panel.put("/calibration", {"vcom": tried})
    assert panel.get("/sim")["vcom"] == pytest.approx(tried)
    assert holds(panel.put("/calibration", {"source": "otp"}), {"source": "otp", "vcom": None})
    wait_for(lambda: panel.get("/sim")["vcom"] == factory and shows(panel))


def test_a_write_of_the_register_is_a_trial_that_runs_out(start, scratch):
    panel = fitted(start, scratch, module())
    assert write(panel, "11:B1", "48").body["calibration"]["state"] == "trial"
    panel.put("/calibration/trial", {"step": 1, "timeout_s": 1})
    wait_for(lambda: on_chip(panel, "11:B1") == "43")


@pytest.mark.parametrize("text", [module("nv3052c"), WITHOUT_VCOM], ids=["negative", "otp"])
def test_the_sensor_finds_the_hidden_best_vcom(start, scratch, text):
    panel = fitted(start, scratch, text)
    found = panel.daemon.call("POST", panel.path + SEARCH)
    chip = panel.get("/sim")
    assert (found["state"], chip["page"]) == ("done", 0)
    assert chip["vcom"] == pytest.approx(found["vcom"], abs=1e-3)
    # On a loaded machine the samples come late.
    assert found["vcom"] == pytest.approx(chip["best_vcom"], abs=0.05)
    assert panel.put("/calibration", {})["method"] == "sensor"


def test_a_meter_finds_a_vcom_in_codes(start, scratch):
    panel = fitted(start, scratch, IN_CODES)
    search = panel.daemon.call("POST", panel.path + SEARCH, {"meter": "external"})
    while search["state"] == "awaiting-reading":
        code = int(on_chip(panel, "B6"), 16)
        assert (search["vcom"], search["vcom_code"]) == (None, code)
        search = panel.daemon.call("POST", panel.path + SEARCH + "/readings",
                                   {"flicker_percent": 1 + abs(code - 0x4B) / 2})
    assert holds(search, {"state": "done", "vcom": None, "vcom_code": 0x4B})


def corner(png):
    """Which dots are lit, of the first twelve in the first eight rows."""
    width, _, depth, colour = struct.unpack(">IIBB", png[16:26])
    assert (depth, colour) == (8, 2)
    data, at = b"", 8
    while at < len(png):
        size, kind = struct.unpack(">I4s", png[at:at + 8])
        data += png[at + 8:at + 8 + size] if kind == b"IDAT" else b""
        at += size + 12
    data, rows = zlib.decompress(data), [[0] * 15]
    for y in range(8):
        method, *line = data[y * (width * 3 + 1):][:13]
        row = [0] * 3
        for x, byte in enumerate(line):
            a, b, c = row[x], rows[-1][x + 3], rows[-1][x]
            paeth = min(a, b, c, key=lambda near: abs(a + b - c - near))
            row.append((byte + [0, a, b, (a + b) // 2, paeth][method]) % 256)
        rows.append(row)
    return ["".join("#" if dot else "." for dot in row[3:]) for row in rows[1:]]


def test_the_pattern_follows_the_inversion(start, scratch):
    """It lights the dots that have one polarity in a frame."""
    even, odd = "#." * 6, ".#" * 6
    panel = fitted(start, scratch, module(), "off")
    for inversion, rows in (("column", [even] * 8), ("dot", [even, odd] * 4),
                            ("2-dot", [even, even, odd, odd] * 2)):
        panel.set(drive_inversion=inversion)
        assert corner(panel.get("/calibration/pattern")) == rows
    assert corner(panel.get("/calibration/pattern?inversion=4-dot")) == [even] * 4 + [odd] * 4

    panel = fitted(start, scratch, module("generic", drive_inversion="line"), "off")
    assert corner(panel.get("/calibration/pattern")) == ["#" * 12, "." * 12] * 4


def edited(old, new):
    return module(init=[new if entry == old else entry for entry in LISTS["st7701s"]])


def test_an_edited_file_keeps_its_records_and_warns_of_what_bears_on_them(start, scratch):
    panel = fitted(start, scratch, module(), "off")
    panel.put("/calibration", {"vcom": 1.1})
    record = panel.get("/calibration")
    for text, warns in (
            (edited("B0 60", "B0 68"), True),
            (module(title="Another title") + "; and a comment\n", False),
            (module(timing={"clock-frequency": 16000000}), True),
            (edited("B1 43", "B1 45"), False),
            (edited("C2 31 05", "C2 37 05"), True),
            (edited("C7 00", "C7 04"), False),
            (edited(120, 150), False)):
        save(scratch, text)
        status = restart(panel, state="off")
        assert panel.get("/calibration") == record
        assert status["calibration"] == {"state": "stored", "vcom": 1.1}
        assert ("measured under" in warnings(panel)) == warns, text

    save(scratch, edited("B0 60", "B0 68"))
    restart(panel, state="off")
    panel.put("/calibration", {"vcom": 1.1})
    assert warnings(panel) == ""


def test_a_record_outside_an_edited_window_is_kept_but_not_sent(start, scratch):
    panel = fitted(start, scratch, module(), "off")
    panel.put("/calibration", {"vcom": 1.2})
    record = panel.get("/calibration")
    save(scratch, module(vcom_max=1))
    health = restart(panel, state="on")["health"]
    assert on_chip(panel, "11:B1") == "43"
    assert health["error"] or health["warnings"]
    assert panel.daemon.get("/calibrations")["calibrations"] == [record]
