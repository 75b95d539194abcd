"""panelctl and sheets, on modules from description files."""

import json
import subprocess

import pytest

from harness import PANELCTL, SOURCE, simulated

# VCOM in volts, in codes, and in negative volts.
PANELS = (simulated("hyperpixel2r", "round") + simulated("hyperpixel4", "coded")
          + simulated("ltk035c5444t", "minus"))


@pytest.fixture
def daemon(start):
    return start(PANELS)


def import_sheet(daemon, text, query=""):
    return daemon.request("POST", f"/v1/calibrations{query}", text.encode())


def test_bare_digits_are_bytes_in_hex(daemon):
    panel = daemon.panel("round")
    panel.power("on")
    daemon.ctl("reg", "round", "11:B0", "60")
    daemon.ctl("reg", "round", "10:C1", "10", "0x02")
    daemon.ctl("reg", "round", "11:E3=00 00 12 00", "11:B8=21")
    chip = panel.get("/sim")["registers"]
    assert [chip[name] for name in ("11:B0", "10:C1", "11:E3", "11:B8")] == [
        "60", "10 02", "00 00 12 00", "21"]
    trace = daemon.ctl("trace", "round").stdout
    assert ": command FF 77 01 00 00 10\n" in trace and ": command C1 10 02\n" in trace
    assert "[wake]" in trace

    assert daemon.ctl("reg", "round", "10:C1", "10", check=False).returncode == 1
    assert panel.get("/sim")["registers"]["10:C1"] == "10 02"
    rows = [line.split() for line in daemon.ctl("reg", "round", "10:B0").stdout.splitlines()]
    assert rows[1][:9] + rows[2] == "10:B0 02 13 1B 0D 10 05 08 07 07 24 04 11 0E 2C 33 1D".split()


def test_models_and_completion(daemon):
    assert "st7701s" in daemon.ctl("models").stdout
    assert "not been tried on glass" in daemon.ctl("models", "hyperpixel2r").stdout
    line = f"panelctl --url {daemon.url} reg round 11:B"
    script = ('. "$1"; COMP_LINE=$2 COMP_POINT=${#2}; _panelctl "$3"; echo "${COMPREPLY[@]}"')
    offered = subprocess.run(
        ["bash", "-c", script, "-", SOURCE / "client/panelctl/completion/panelctl", line, PANELCTL],
        capture_output=True, text=True, check=True).stdout.split()
    assert {"B0", "B1"} <= set(offered)


def test_vcom_is_shown_in_codes_or_negative_volts(daemon):
    for name in "coded", "minus":
        daemon.panel(name).power("on")
    assert "on trial at code 120," in daemon.ctl("set", "coded", "vcom=120").stdout
    daemon.ctl("calibration", "save", "coded", "code:121")
    daemon.ctl("calibration", "save", "minus", "-1.2")
    status = daemon.ctl("status").stdout
    assert "stored, code 121" in status and "stored, -1.2 V" in status
    assert daemon.panel("coded").get("/sim")["vcom_code"] == 121


def test_a_meter_is_told_the_code(daemon):
    daemon.panel("coded").power("on")
    meter = 'test -z "$PANELD_VCOM" && d=$((PANELD_VCOM_CODE - 125)) && echo ${d#-}'
    result = daemon.ctl("calibrate", "coded", "--meter", meter)
    assert "can be set is code 125, with" in result.stdout and " V " not in result.stderr


def test_sheets_in_codes_and_negative_volts_come_back_whole(daemon, start):
    reply = import_sheet(daemon, "model;serial;vcom;vcom_code\nhyperpixel4;A1;;0x78\n"
                         "ltk035c5444t;A1;−1,2 V;\nLeadtek LTK035C5444T;A2;-1250 mV;\n")
    assert reply.status == 200, reply.body
    records = daemon.get("/calibrations")["calibrations"]
    # The NV3052C's VCOM is -0.1875 V less 12.5 mV for each code.
    assert [(each["vcom"], each["vcom_code"]) for each in records] == [
        (None, 120), (-1.2, 81), (-1.25, 85)]
    for form in "csv", "json":
        other = start(simulated())
        exported = daemon.ctl("calibration", "export", "--format", form).stdout
        assert import_sheet(other, exported).status == 200
        assert other.get("/calibrations")["calibrations"] == records


def test_doubtful_values_in_a_sheet_are_refused(daemon):
    reply = import_sheet(daemon, "model,serial,vcom,note\nhyperpixel4,A1,120 V,\n"
                         "ltk035c5444t,A1,-1,25\n")
    assert reply.status == 422
    volts, split = (error["detail"] for error in reply.body["errors"])
    assert "vcom_code" in volts and "decimal comma" in split


def test_a_label_never_picks_a_similar_model(start, scratch):
    text = (SOURCE / "models/hyperpixel2r.panel").read_text()
    for name in "acme-48", "acme-480", "acme-480-v2", "twin-a", "twin_a", "pd035qx2-b":
        (scratch / f"{name}.panel").write_text(text)
    daemon = start(simulated(), "--model-dir", scratch)

    def model_of(label, vcom=0.95):
        reply = import_sheet(daemon, json.dumps({"model": label, "serial": "S", "vcom": vcom}),
                             "?dry_run=true")
        if reply.status == 200:
            return reply.body["preview"][0]["model"]
        assert [error["column"] for error in reply.body["errors"]] == ["model"]
        return None

    expected = {"acme-480": "acme-480", "ACME-480-V2": "acme-480-v2", "Acme 480 V2": "acme-480-v2",
                "Pimoroni acme-48": "acme-48", "twin_a": "twin_a", "PD035QX2 B": "pd035qx2-b",
                "acme-480-v3": None, "acme-4800": None, "twin a": None, "PD035QX2-C": None}
    assert {label: model_of(label) for label in expected} == expected
