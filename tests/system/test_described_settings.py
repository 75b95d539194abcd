"""Settings, registers and presets of a module from a file, as the simulated chip sees them."""

import pytest

from described import (GAMMA, LISTS, NAME, WAKE, bank, events, fitted, ini, module, on_chip, page,
                       save, sent, write)
from glass import holds, registers, settings

# From each datasheet's tables: a change, and the register that it then has, from LISTS.
BITS = {
    "st7701s": [({"flip_x": True}, "10:C7", "04"),
                ({"flip_y": True}, "36", "10"),
                ({"colour_order": "bgr"}, "36", "18"),
                ({"drive_inversion": "column"}, "10:C2", "37 05"),
                ({"vsync_polarity": "positive"}, "10:C3", "08 10 08"),
                ({"hsync_polarity": "positive"}, "10:C3", "0C 10 08")],
    "nv3052c": [({"flip_x": True}, "36", "02"),
                ({"flip_y": True}, "36", "03"),
                ({"colour_order": "bgr"}, "36", "0B")],
    "ili9806e": [({"drive_inversion": "column"}, "01:31", "00")],
    "gc9503v": [({"colour_order": "bgr"}, "B1", "30")],
    "st7789v": [({"colour_order": "bgr"}, "36", "08"),
                ({"vsync_polarity": "positive"}, "B1", "48 02 14")],
    "ili9341": [({"colour_order": "bgr"}, "36", "08"),
                ({"hsync_polarity": "positive"}, "B0", "C4")],
    "ili9488": [({"colour_order": "bgr"}, "36", "08")],
    "otm8009a": [({"colour_order": "bgr"}, "3600", "08")],
}


@pytest.mark.parametrize("controller", BITS)
def test_the_usual_names_reach_their_bits_and_no_others(start, scratch, controller):
    panel = fitted(start, scratch, module(controller))
    expected = registers(panel)
    for change, register, data in BITS[controller]:
        assert holds(panel.set(**change)["settings"], change)
        expected[register] = data
        assert registers(panel) == expected, change
        assert not panel.get("/sim")["page"]

    panel.daemon.restart()
    panel.power("on")
    assert registers(panel) == expected


def test_invert_is_a_pair_of_commands_and_starts_as_the_list_leaves_it(start, scratch):
    panel = fitted(start, scratch, module("st7789v", ["21", *LISTS["st7789v"]]))
    assert settings(panel)["invert"] is True and panel.get("/sim")["picture"]["invert"]
    events(panel)
    panel.set(invert=False)
    assert sent(panel) == ["20"]
    panel.power("standby")
    panel.power("on")
    assert not panel.get("/sim")["picture"]["invert"]


def test_the_lists_last_write_is_the_default(start, scratch):
    init = ["36 08", "3A 55", *WAKE, "36 00", "3A 66", "36 08"]
    panel = fitted(start, scratch, module("st7789v", init), "off")
    assert settings(panel)["colour_order"] == "bgr"
    assert panel.get("/registers/3A")["value"] == {"bytes": "66"}


def paged(name):
    return name if ":" in name else f"00:{name}"


def test_every_register_of_the_list_is_read_and_written_live(start, scratch):
    listed = {"10:C0": "3B 00", "10:C2": "31 05", "10:C3": "00 10 08", "10:C7": "00",
              "10:B1": GAMMA, "10:CC": "10", "11:B0": "60", "11:B1": "43", "36": "00",
              "3A": "60"}
    changed = {"10:C0": "3C 00", "10:C2": "31 06", "10:C3": "00 11 08", "10:C7": "04",
               "10:B1": GAMMA.replace("AA", "AB"), "10:CC": "18", "11:B0": "61", "11:B1": "44",
               "36": "08", "3A": "50"}
    panel = fitted(start, scratch, module())
    shadow = {each["address"]: each["value"] for each in panel.get("/registers")["registers"]}
    assert holds(shadow, {paged(name): {"bytes": data} for name, data in listed.items()})
    assert holds(registers(panel), listed)

    events(panel)
    for name, data in changed.items():
        assert holds(write(panel, name, data).body, {"value": {"bytes": data}, "written": "sent"})
        number = int(paged(name)[:2], 16)
        assert sent(panel) == [*bank(number), f"{name[-2:]} {data}", *(bank(0) if number else [])]
        assert panel.get(f"/registers/{name}")["value"] == {"bytes": data}
    assert holds(registers(panel), changed) and panel.get("/sim")["page"] == 0
    assert holds(settings(panel), {"flip_x": True, "colour_order": "bgr"})


def test_the_spellings_of_a_register_and_its_value(start, scratch):
    panel = fitted(start, scratch, module())
    for name, body, register, data in (
            ("10:cc", {"bytes": "1a"}, "10:CC", "1A"),
            ("10:CC", {"value": "0x43"}, "10:CC", "43"),
            ("10:CC", {"value": 16}, "10:CC", "10"),
            ("10:C0", {"value": "3B 01"}, "10:C0", "3B 01"),
            ("10:C0", {"bytes": "0x3b, 0x02"}, "10:C0", "3B 02"),
            ("36", {"bytes": "08"}, "36", "08"),
            ("0x36", {"bytes": "10"}, "36", "10")):
        assert panel.put(f"/registers/{name}", body)["value"] == {"bytes": data}
        assert on_chip(panel, register) == data
    panel.daemon.call("PATCH", panel.path + "/registers",
                      {"11:B0": {"bytes": "5F"}, "10:CC": {"bytes": "20"}})
    assert holds(registers(panel), {"11:B0": "5F", "10:CC": "20"})
    assert panel.get("/sim")["page"] == 0


def test_what_needs_force_and_what_no_force_allows(start, scratch):
    panel = fitted(start, scratch, module())
    events(panel)
    unusual = {"10:C0": "3B", "10:CC": "10 00", "11:E0": "00 00 02", "11:E1": "5A " * 254 + "5A"}
    for name, data in unusual.items():
        reply = write(panel, name, data)
        assert reply.status in (404, 422) and "force" in reply.body["detail"]
    for name, data in (("10:CC", "1G"), ("10:CC", "100"), ("10:CC", 16), ("11:E2", "00 " * 256),
                       ("11", ""), ("10", "00"), ("01", ""), ("28", ""), ("10:10", "00"),
                       ("13:01", "00")):
        assert write(panel, name, data, force=True).status == 422, (name, data)
    assert events(panel) == []

    for name, data in unusual.items():
        assert write(panel, name, data, force=True).status == 200
    panel.daemon.restart()
    panel.power("on")
    for name, data in unusual.items():
        assert on_chip(panel, name).startswith(data)


def test_a_standard_command_inside_a_bank_is_the_same_register(start, scratch):
    """So it is on an ST7701S. On an NV3052C, 3A of page 1 is VCOM."""
    panel = fitted(start, scratch, module(init=[*bank(0x10), "36 08", *WAKE]), "off")
    assert settings(panel)["colour_order"] == "bgr"

    panel = fitted(start, scratch, module("nv3052c"))
    events(panel)
    write(panel, "01:3A", "46")
    assert sent(panel) == [*page("nv3052c", 1), "3A 46", *page("nv3052c", 0)]
    assert holds(registers(panel), {"01:3A": "46", "3A": "66"})


def test_presets_and_the_boards_values(start, scratch):
    panel = fitted(start, scratch, module(), set_flip_y="yes", **{"register_10:C0": "3B 01"})
    board = registers(panel)
    assert holds(board, {"36": "10", "10:C0": "3B 01"})
    panel.daemon.put(f"/models/{NAME}/presets/mirror",
                     {"settings": {"flip_x": True, "flip_y": False}})
    panel.put("/preset", {"name": "mirror"})
    panel.daemon.restart()
    assert panel.power("on")["preset"] == "mirror"
    assert registers(panel) == {**board, "36": "00", "10:C7": "04"}
    write(panel, "10:C0", "3C 00")
    panel.put("/preset", {"name": "default"})
    assert registers(panel) == board


OWN_SETTINGS = """
[defaults]
C0 = 80 0F
[setting flip_x]
bits = B0.1[2]
inverted = yes
group = everyday
[setting drive_inversion]
bits = B0[5:4]
choices = 0 column, 1 dot, 3 2-dot
[setting gate_high]
help = The gates' upper rail
bits = C0[1:0], C0.1[7:4]
offset = 10
step = 0.125
unit = V
codes = 0-48
[setting unwritten]
bits = C9[0]
"""


def test_generic_has_the_settings_that_its_module_declares(start, scratch):
    panel = fitted(start, scratch, module("generic", more=OWN_SETTINGS))
    assert holds(settings(panel), {"flip_x": False, "drive_inversion": "dot", "gate_high": 10})
    assert "unwritten" not in settings(panel)
    panel.set(flip_x=True, drive_inversion="2-dot", gate_high=14.625)
    assert holds(registers(panel), {"B0": "32 30", "C0": "82 5F"})
    for change in {"gate_high": 16.125}, {"drive_inversion": {"code": 2}}, {"unwritten": True}:
        assert panel.request("PATCH", "/settings", change).status == 422


def test_a_further_controller_needs_no_c(start, scratch):
    save(scratch, ini("controller", {
        "framing": "9-bit, 8-bit", "chip_select": "command", "write_hz": 2000000,
        "page_select": "EE 5A PP", "pages": "00, 02", "invert": "yes"})
        + "[registers]\n02:A0 = Common voltage\n[setting flip_y]\nbits = 02:A1[7]\n"
        + "[vcom]\nbits = 02:A0[6:0]\noffset = -0.5\nstep = -0.02\n", "own.controller")
    init = ["EE 5A 02", "A0 99", "A1 01", "EE 5A 00", *WAKE]
    panel = fitted(start, scratch, module("own", init))
    assert sent(panel) == ["EE 5A 00", "EE 5A 02", "A0 99", "A1 01", "EE 5A 00", "11", "29",
                           "EE 5A 02", "A0 99", "EE 5A 00"]
    assert panel.get("/registers/02:A0")["description"] == "Common voltage"
    assert settings(panel)["vcom"] == -1
    for change, command in ({"flip_y": True}, "A1 81"), ({"vcom": -1.1}, "A0 9E"):
        panel.set(**change)
        assert sent(panel) == ["EE 5A 02", command, "EE 5A 00"]


def test_other_glass_on_an_hx8238a_is_a_file(start, scratch):
    text = ini("module", {"controller": "hx8238a"}) + "[init]\nsend = 0D 12 3A\nsend = 0A 40 0A\n"
    panel = fitted(start, scratch, text)
    assert (panel.chip(0x0D), panel.chip(0x0A)) == (0x123A, 0x400A)
    assert settings(panel)["contrast"] == 1.25
    panel.wire()
    panel.set(contrast=1)
    assert panel.wire() == ["70000A", "724008"]
    panel.put("/preset", {"name": "default"})
    assert panel.chip(0x0A) == 0x400A
    assert panel.put("/calibration", {"vcom": 1.2})["model"] == NAME
    # The best VCOM lies within 0.3 V of that of the reset values, which is 1.159 V.
    assert panel.get("/sim")["best_vcom"] == pytest.approx(1.159, abs=0.3)
    assert panel.request("PATCH", "/settings", {"vcom": 1.5}).status == 422
