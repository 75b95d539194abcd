"""The board's settings, users' settings and the module's record: each outlasts the others."""

import json

import pytest

from glass import (DRIVE, EVERYDAY, MODELS, UNLISTED, VCOMS, assert_vcom, force, health, holds, lit,
                   registers, restart, section, settings, standing_by)
from harness import Daemon


def as_operator(panel, method, path, body):
    daemon = panel.daemon
    name = f"kiosk-{len(daemon.get('/tokens')['tokens'])}"
    secret = daemon.call("POST", "/tokens", {"name": name, "role": "operator"})["token"]
    reply = daemon.request(method, "/v1" + panel.path + path, body,
                           {"Authorization": f"Bearer {secret}"})
    assert reply.status == 200, reply.body
    return reply.body


def board_keys(values):
    return {f"set_{name}": value if isinstance(value, str) else json.dumps(value)
            for name, value in values.items()}


@pytest.mark.parametrize("model", MODELS)
def test_an_operators_default_resets_only_what_an_operator_may_set(start, model):
    panel = standing_by(start, model)
    panel.set(**DRIVE[model])
    force(panel, UNLISTED, 0x12)
    expected = settings(panel), registers(panel)
    panel.set(**EVERYDAY[model])
    panel.put("/backlight", {"percent": 60})

    assert as_operator(panel, "PUT", "/preset", {"name": "default"})["backlight"]["percent"] == 100
    assert (settings(panel), registers(panel)) == expected
    restart(panel)
    assert (settings(panel), registers(panel)) == expected


def test_an_operators_default_returns_to_a_forced_register_as_it_was_written(start):
    panel = standing_by(start, "pd035qx2")
    force(panel, 0x05, 0xB484 | 0x0010)  # DIT off, and a fixed bit set
    as_operator(panel, "PATCH", "/settings", {"dither": True})
    assert panel.chip(0x05) == 0xB4D4
    as_operator(panel, "PUT", "/preset", {"name": "default"})
    assert panel.chip(0x05) == 0xB494


@pytest.mark.parametrize("model", MODELS)
def test_a_technicians_default_resets_all_that_users_set(start, model):
    panel = standing_by(start, model)
    expected = settings(panel), registers(panel)
    panel.set(**DRIVE[model], **EVERYDAY[model])
    force(panel, UNLISTED, 0x12)
    panel.put("/preset", {"name": "default"})
    assert settings(panel) == expected[0]
    restart(panel)
    assert (settings(panel), registers(panel)) == expected


@pytest.mark.parametrize("model", MODELS)
def test_a_start_with_another_model_loses_neither_the_module_nor_its_settings(start, model):
    other = "acx567akm" if model == "pd035qx2" else "pd035qx2"
    panel = standing_by(start, model)
    for serial, volts in zip(["A1", "B2"], VCOMS.get(model, [None, None])):
        panel.put("/module", {"serial": serial})
        if volts:
            panel.put("/calibration", {"vcom": volts})
    panel.set(**DRIVE[model], **EVERYDAY[model])
    expected = settings(panel)

    assert restart(panel, section(other, start="standby"))["module"]["serial"] == "A1"
    panel.set(**EVERYDAY[other])
    panel.put("/module", {"serial": "C3"})

    state = "blank" if model in VCOMS else "standby"
    assert restart(panel, section(model, start=state), state)["module"]["serial"] == "B2"
    assert settings(panel) == expected
    if model in VCOMS:
        assert_vcom(panel, VCOMS[model][1])


@pytest.mark.parametrize("model, configured, chosen, edited", [
    ("pd035qx2", "ccir601-b-720", {"input": "ccir601-a-720"}, "parallel-rgb"),
    ("pd035qx2", "parallel-rgb", {"input": "serial-rgb"}, "ccir601-a-720"),
    ("pd035qx2", "parallel-rgb", {"v_back_porch": 20}, "ccir601-a-720"),
    ("pd035qx2", "parallel-rgb", {}, "ccir601-a-720"),
    ("pd050qx1", "ccir601-b-720", {"input": "ccir601-a-720"}, "parallel-rgb"),
    ("pd050qx1", "parallel-rgb", {"input": "serial-rgb"}, "ccir601-a-720-pal"),
    ("a030dw01", "yuv640", {"input": "yuv720"}, "ups051"),
    ("a030dw01", "ups051", {"led_current": 10}, "ccir656-pal"),
    ("acx567akm", "rgb24", {"colour_order": "bgr"}, "rgb16"),
    ("acx567akm", "rgb24", {"input": "rgb18"}, "rgb16"),
], ids=str)
def test_saved_settings_mean_the_same_after_an_edit_of_the_input(start, model, configured, chosen,
                                                                 edited):
    """They must give what they would if they were set anew."""
    panel = standing_by(start, model, input=configured)
    panel.set(**chosen, **EVERYDAY[model])
    restart(panel, section(model, input=edited, start="standby")
            + section(model, "fresh", input=edited, start="standby", serial="B2"))
    fresh = panel.daemon.panel("fresh")
    fresh.power("standby")
    fresh.set(**chosen, **EVERYDAY[model])
    assert (settings(panel), registers(panel)) == (settings(fresh), registers(fresh))
    assert health(panel.daemon) == "ok"


@pytest.mark.parametrize("remedy", ["default", "drive setting", "undo"])
def test_a_saved_setting_that_no_longer_fits_is_set_aside_alone_and_named(start, remedy):
    panel = standing_by(start, "a030dw01", input="ups052-320")
    panel.set(h_back_porch=20, contrast=2, led_current=10)
    panel.put("/backlight", {"percent": 50})

    # UPS051 needs 50 clocks.
    status = restart(panel, section("a030dw01", input="ups051", start="standby"))
    assert holds(settings(panel),
                 {"input": "ups051", "h_back_porch": 70, "contrast": 2, "led_current": 10})
    assert (panel.chip(7), panel.chip(13), status["backlight"]["percent"]) == (70, 0x80, 50)
    assert "h_back_porch" in status["health"]["error"]
    panel.set(flip_x=True)
    assert health(panel.daemon) == "degraded"

    if remedy == "default":
        panel.put("/preset", {"name": "default"})
    elif remedy == "drive setting":
        panel.set(led_duty=60)
    else:
        restart(panel, section("a030dw01", input="ups052-320", start="standby"))
        assert panel.chip(7) == 20
    assert health(panel.daemon) == "ok"
    restart(panel)
    assert health(panel.daemon) == "ok"


@pytest.mark.parametrize("model", MODELS)
def test_the_boards_settings_are_what_default_returns_to(start, model):
    board = {**DRIVE[model], **EVERYDAY[model]}
    keys = {**board_keys(board), f"register_0x{UNLISTED:02x}": "0x12"}
    daemon = start(section(model, start="standby", **keys)
                   + section(model, "plain", start="standby", serial="B2"))
    panel, plain = daemon.panel(), daemon.panel("plain")
    panel.power("standby")
    plain.power("standby")
    defaults = {name: settings(plain)[name] for name in board}
    plain.set(**board)
    force(plain, UNLISTED, 0x12)
    expected = settings(plain), registers(plain)
    assert (settings(panel), registers(panel)) == expected

    # Users have the last word, even when it is the model's own default.
    panel.set(**defaults)
    force(panel, UNLISTED, 0x34)
    restart(panel)
    assert holds(settings(panel), defaults) and panel.chip(UNLISTED) == 0x34

    as_operator(panel, "PUT", "/preset", {"name": "default"})
    assert holds(settings(panel), {**defaults, **EVERYDAY[model]})
    panel.put("/preset", {"name": "default"})
    assert (settings(panel), registers(panel)) == expected


def test_an_edit_of_the_boards_settings_reaches_what_users_have_left_alone(start):
    panel = standing_by(start, "pd035qx2", set_flip_x="yes", set_brightness=2, register_0x08="0xCE")
    panel.set(contrast=2)
    restart(panel, section("pd035qx2", start="standby", set_brightness=4))
    assert (panel.chip(0x01), panel.chip(0x0A)) == (0x6300, 0x4210)
    assert "0x08" not in registers(panel)


@pytest.mark.parametrize("key, value, address, expected", [
    ("set_flip_x", "yes", 0x01, 0x2300),
    ("set_dither", "no", 0x05, 0xB484),
    ("set_contrast", "1.25", 0x0A, 0x400A),
    ("set_clock_edge", "falling", 0x05, 0xB0C4),
    ("set_CON", '{"code": 10}', 0x0A, 0x400A),
    ("register_R04h", "0x04C7", 0x04, 0x04C7),
    ("register_R05h", "A894h", 0x05, 0xA894),
])
def test_how_a_boards_setting_may_be_written(start, key, value, address, expected):
    assert standing_by(start, "pd035qx2", **{key: value}).chip(address) == expected


def test_the_power_bits_of_a_boards_register_are_ignored(start):
    panel = standing_by(start, "a030dw01", register_R5="0x4F")
    assert panel.chip(5) & 0x39 == 0x08 and not panel.get("/sim")["awake"]
    assert settings(panel)["led_duty"] == 60


@pytest.mark.parametrize("model", VCOMS)
def test_the_boards_vcom_holds_until_the_module_has_a_record(start, model):
    board, recorded = VCOMS[model]
    panel = lit(start, model, set_vcom=board)
    assert panel.get()["calibration"]["state"] == "none"
    assert_vcom(panel, board)
    panel.put("/calibration", {"vcom": recorded})
    panel.put("/preset", {"name": "default"})
    assert_vcom(panel, recorded)
    restart(panel, state="on")
    assert_vcom(panel, recorded)
    panel.put("/module", {"serial": "B2"})
    assert_vcom(panel, board)


@pytest.mark.parametrize("model, line, cause", [
    ("pd035qx2", "set.colour = red", "colour"),
    ("pd035qx2", "set.contrast = 99", "3.875"),
    ("pd035qx2", "set.contrast = high", "contrast"),
    ("pd035qx2", "set.flip_x = perhaps", "true"),
    ("pd035qx2", "set.clock_edge = both", "falling"),
    ("pd035qx2", 'set.contrast = {"code": 32}', "31"),
    ("pd035qx2", 'set.contrast = {"code": ', "contrast"),
    ("pd035qx2", "set.vcom = 3", "0.6"),
    ("pd035qx2", "set.amplifier_power = least", "amplifier_power"),
    ("pd035qx2", "register.R99x = 1", "no register"),
    ("pd035qx2", "register.R0Ah = 0x14008", "0xffff"),
    ("pd035qx2", "register.R0Ah = many", "R0Ah"),
    ("pd035qx2", "register.0x60 = 1", "OTP"),
    ("pd035qx2", "register.R1Eh = 0x0080", "vcom"),
    ("pd035qx2", "lamp_min_percent = 50", "lamp"),
    ("pd050qx1", "lamp_min_percent = 101", "100"),
    ("pd050qx1", "set.flip_x = yes", "flip_x"),
    ("a030dw01", "set.led_current = 25", "22 mA"),
    ("a030dw01", "register.R6 = 0x35", "led_current"),
    ("acx567akm", "register.0xb0 = 1", "factory"),
    ("tx09d200vm0bpa", "set.flip_x = yes", "flip_y"),
], ids=str)
def test_a_bad_setting_of_the_board_is_named_with_its_place_and_cause(scratch, model, line, cause):
    path = scratch / "paneld.conf"
    path.write_text(f"[panel front]\nmodel = {model}\nspi = simulated\n{line}\nserial = A1\n")
    result = Daemon.run("--check-config", "--config", path)
    place = f"{path}:4: {line.partition(' ')[0]}: "
    _, found, explanation = result.stderr.lower().partition(place.lower())
    assert result.returncode == 1 and found, result.stderr
    assert cause.lower() in explanation


def test_the_boards_settings_are_checked_together(start):
    """Either of these alone is refused."""
    panel = standing_by(start, "tx09d200vm0bpa", set_flip_x="yes", set_flip_y="yes")
    assert panel.chip(0x36) == 0x00
