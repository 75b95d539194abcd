"""What people type is taken, or refused with the way to put it right."""

import concurrent.futures
import json
import os
import pty
import shlex
import socket
import subprocess
import sys
import unicodedata

import jsonschema
import pytest

from contract import OPERATIONS
from harness import PANELCTL, simulated, wait_for


def refusal(daemon, *args):
    result = daemon.ctl(*args, check=False)
    assert result.returncode in (1, 2), result
    return result.stderr


def config_error(daemon, line):
    path = daemon.directory / "bad.conf"
    path.write_text(simulated() + line + "\n")
    result = daemon.run("--config", path, "--listen", daemon.url,
                        "--state-dir", daemon.database.parent)
    assert result.returncode != 0
    return result.stderr


def test_a_signed_level_is_a_step(front):
    for words, level in [("60%", 60), ("+10", 70), ("-25%", 45), ("--fade 0ms -.5", 44.5),
                         ("-4.5 --fade 0s", 40), ("+90", 100), ("-- -30", 70), ("-100", 0)]:
        front.daemon.ctl("backlight", "front", *words.split())
        assert front.get()["backlight"]["percent"] == level, words
    for body in [{"step": 1, "percent": 5}, {"step": 101}, {"step": "up"}, {}]:
        assert front.request("PUT", "/backlight", body).status == 422
    assert "no number in %" in refusal(front.daemon, "backlight", "front", "5V")
    assert "not a step" in refusal(front.daemon, "preset", "save", "front", "a", "--backlight=+5")


def test_no_step_is_lost_among_others(front):
    front.put("/backlight", {"percent": 10})
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: front.request("PUT", "/backlight", {"step": 2}), range(20)))
    assert front.get()["backlight"]["percent"] == 50


@pytest.mark.parametrize("level, repeatable", [("10", True), ("+10", False)])
def test_a_step_is_not_safe_to_send_again(scratch, level, repeatable):
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(scratch / "sock"))
        server.listen()
        server.settimeout(20)
        with subprocess.Popen([PANELCTL, "--url", f"unix:{scratch}/sock", "backlight", "a", level],
                              stderr=subprocess.PIPE, text=True) as client:
            with server.accept()[0] as connection:
                connection.recv(4096)
            assert ("may have been carried out" in client.stderr.read()) != repeatable


def test_units_and_words_mean_what_the_plain_values_do(front):
    ctl = front.daemon.ctl
    for typed, plain in [("vcom=1.55V", 1.55), ("vcom=1450mV", 1.45), ("vcom=1.6 v", 1.6),
                         ("flip_x=True", True), ("flip_x=NO", False), ("flip_x=yes", True)]:
        name = typed.partition("=")[0]
        taken = json.loads(ctl("set", "front", typed, "--json").stdout)["settings"][name]
        assert taken == pytest.approx(plain, abs=0.01), typed
    ctl("calibration", "save", "front", "1454mV")
    assert front.get("/calibration")["vcom_code"] == 115
    ctl("preset", "save", "front", "dim", "--backlight", "20%", "--timeout", "30s")
    assert front.daemon.get("/models/pd035qx2/presets/dim")["backlight"] == 20
    assert front.request("GET", "/trace?refresh=No").status == 200

    front.wire()
    assert "not a number in V" in refusal(front.daemon, "set", "front", "vcom=1.5mA")
    assert "without a unit" in refusal(front.daemon, "set", "front", "contrast=2V")
    assert "out of range" in refusal(front.daemon, "set", "front", "vcom=1.5mV")
    assert front.wire() == []


def test_the_configuration_takes_units(start):
    daemon = start(simulated(trial_timeout_s="90000 ms", frame_rate_hz="60Hz"))
    daemon.panel().power("on")
    assert 60 < daemon.panel().set(vcom=1.5)["calibration"]["trial_seconds_left"] <= 90
    assert "no number in s" in config_error(daemon, "trial_timeout_s = 5V")


def test_a_trailing_slash_is_taken(daemon):
    assert "front" in daemon.ctl("status", "--url", daemon.url + "/").stdout
    daemon.checks_replies = False  # The document has each path once, without the slash.
    assert daemon.get("/panels/front/")["name"] == "front"
    assert daemon.put("/panels/front/backlight/", {"percent": 7})["backlight"]["percent"] == 7
    assert daemon.request("GET", "/v1/panels//").status == 404


def test_a_leading_zero_is_ambiguous(front):
    advice = "write 0x0010 for hex, or 10 for decimal"
    assert advice in refusal(front.daemon, "reg", "front", "R0Fh", "0010")
    assert advice in front.request("PUT", "/registers/R0Fh", {"value": "0010"}).body["detail"]
    assert advice in config_error(front.daemon, "register.R0Fh = 0010")
    assert "ambiguous" in refusal(front.daemon, "set", "front", "CON=code:010")
    assert front.wire() == []
    for typed, value in [("0010h", 16), ("10", 10), ("0007", 7), ("0000", 0)]:
        front.daemon.ctl("reg", "front", "R0Fh", typed)
        assert front.chip(0x0F) == value


def test_a_typo_gets_the_nearest_names(daemon):
    daemon.ctl("preset", "save", "front", "night")
    for words, nearest in [
            ("set front contarst=1", "contrast"), ("get front brigthness", "brightness"),
            ("set front flip=yes", "flip_"), ("reg front R0A", "R0Ah"),
            ("models pd035qx", "pd035qx2"), ("preset apply front nihgt", "night"),
            ("backligt front 5", "backlight"), ("calibration sav front", "calibration save"),
            ("presets list front", "preset list"), ("status --jsno", "--json")]:
        message = refusal(daemon, *words.split())
        assert f"; nearest: {nearest}" in message, words
        assert len(message) < 350, message
    assert "; nearest: backlight_hz;" in config_error(daemon, "backlite_hz = 200")
    message = refusal(daemon, "set", "front", "zzzzzz=1")
    assert "nearest" not in message and message.endswith(" more\n")


def test_a_mistyped_panel_among_many(start):
    daemon = start("".join(simulated(name=f"the-kiosk-by-the-north-door-{letter * 3}",
                                     serial=letter) for letter in "abcdefgh"))
    message = refusal(daemon, "status", "the-kiosk-by-the-north-door-hh")
    assert "; nearest: the-kiosk-by-the-north-door-hhh;" in message
    assert "door-aaa" not in message


def test_a_form_gets_an_example_for_its_route(daemon):
    for (method, template), operation in OPERATIONS.items():
        media = operation.get("requestBody", {}).get("content", {})
        if list(media) != ["application/json"]:
            continue
        path = template.format(panel="front", model="pd035qx2", register="R0Ah", name="a")
        reply = daemon.request(method, path, b"percent=60&fade_ms=5")
        assert reply.status == 400 and ", such as " in reply.body["detail"], path
        jsonschema.validate(json.loads(reply.body["detail"].partition(", such as ")[2]),
                            media["application/json"]["schema"])


def on_a_terminal(daemon, *args):
    ours, theirs = pty.openpty()
    with subprocess.Popen([PANELCTL, "--url", daemon.url, *args], stdout=theirs):
        os.close(theirs)
        output = b""
        try:
            while block := os.read(ours, 65536):
                output += block
        except OSError:  # how a terminal tells of the end
            pass
    os.close(ours)
    return output.decode()


def test_hidden_characters_are_named(front):
    daemon, serial = front.daemon, "é\u202e1\U000e0041"
    shown = "é<U+202E>1<U+E0041>"
    daemon.ctl("calibration", "save", "front", "1.5", "--note", serial)
    assert shown in daemon.ctl("calibration", "history", "front").stdout
    text = daemon.ctl("calibration", "show", "front", "--json").stdout
    assert "\u202e" not in text and json.loads(text)["note"] == serial
    assert serial in daemon.ctl("calibration", "export").stdout
    assert shown in on_a_terminal(daemon, "calibration", "export")
    assert shown in front.request("PATCH", "/settings", {serial: 1}).body["detail"]
    assert shown in config_error(daemon, f"{serial} = 1")
    wait_for(lambda: "calibration" in daemon.log)
    assert "\u202e" not in daemon.log


def test_every_format_character_is_named(daemon):
    hidden = [chr(point) for point in range(0x80, sys.maxunicode + 1)
              if unicodedata.category(chr(point)) in ("Cc", "Cf", "Zl", "Zp")]
    message = refusal(daemon, "get", "front", "".join(hidden) + "日本")
    assert "".join(f"<U+{ord(each):04X}>" for each in hidden) + "日本" in message


def test_a_search_says_what_it_saved_and_how_to_take_the_otp_value(front):
    meter = ("""awk 'BEGIN { c = ENVIRON["PANELD_VCOM_CODE"]; """
             """print c == "" ? 0.18 : 0.38 + 0.3 * (c > 115 ? c - 115 : 115 - c) }'""")
    output = front.daemon.ctl("calibrate", "front", "--meter", meter, "--save",
                              "--note", "it's é").stdout
    assert "Saved the search's 1.454 V, since" in output
    assert "The OTP value measured better: 0.18 % against 0.38 %" in output
    assert front.get("/calibration")["source"] == "register"
    front.daemon.ctl(*shlex.split(output.partition("instead: panelctl ")[2]))
    record = front.get("/calibration")
    assert (record["source"], record["note"]) == ("otp", "it's é")
