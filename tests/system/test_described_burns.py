"""No way leads to a command that programs a controller's memory."""

import pytest

from described import (LISTS, NAME, WAKE, assert_refused, assert_taken, bank, check, events,
                       fitted, ini, module, on_chip, page, save, sent, steps, write)
from harness import wait_for

# From the datasheets' chapters on NVM. The ILI9806E's and ILI9488's are second-hand.
BURNS = {
    "st7701s": (0x13, ["C8 77 01 EE 04", "CA 00 01 55", "CC AA"]),
    "ili9806e": (1, ["E0 01", "E1 55"]),
    "st7789v": (None, ["FA 5A 69 EE 04", "FC 01 55", "FE 29 A5"]),
    "ili9341": (None, ["D0 01 55", "D1 55 AA 66"]),
    "ili9488": (None, ["D0 01 55", "D1 55 AA 66"]),
    "otm8009a": (None, ["EB00 01"]),
}
EACH_BURN = [(controller, number, command) for controller, (number, found) in BURNS.items()
             for command in found]


def assert_unsent(panel, reply):
    assert reply.status in (404, 422), reply.body
    assert events(panel) == []


@pytest.mark.parametrize("controller, number, command", EACH_BURN)
def test_a_list_that_would_burn_is_refused(scratch, controller, number, command):
    burn = [*page(controller, number), command, *page(controller, 0)]
    bare = command.split()[0]
    for text, culprit in ((module(controller, [*burn, *LISTS[controller]]), command),
                          (module(controller, more=steps("sleep", burn)), command),
                          (module(controller, [*page(controller, number), bare]), bare)):
        assert_refused(check(scratch, text), text, f"send = {culprit}", "burn")


@pytest.mark.parametrize("controller, init, culprit", [
    ("st7701s", [*bank(0x13), "0xcc, 0xaa"], "0xcc"),
    ("st7701s", [*bank(0x10), "CC 10", *bank(0x13), 10, "EF 08", "CC AA"], "CC AA"),
    # Standard commands do not leave a bank.
    ("st7701s", [*bank(0x13), *WAKE, "CC AA"], "CC AA"),
    # Selects that the guard cannot follow.
    ("st7701s", ["FF 77 01 00 00 13 00", "CC AA"], None),
    ("st7701s", [*bank(0x13), "FF 77 01 00 00", "CC AA"], None),
    ("st7701s", [*bank(0x13), "FF 00 00 00 00 10", "CC AA"], None),
    ("st7701s", ["FF 77 01 00 00 93", "CC AA"], None),
    ("st7701s", ["FF 77 01 00 00 17", "CC AA"], None),
    ("ili9806e", ["FF FF 98 06 04 01 00", "E1 55"], None),
    ("ili9806e", [*page("ili9806e", 1), "FF FF 98 06 00 07", "E1 55"], None),
    # Each further parameter goes to the next address.
    ("otm8009a", ["EAFF 00 01"], "EAFF"),
    ("otm8009a", ["EA80" + " 00" * 129], "EA80"),
    ("otm8009a", ["EB 01"], None)])
def test_a_list_cannot_hide_a_burn(scratch, controller, init, culprit):
    text = module(controller, init)
    result = check(scratch, text)
    if culprit:
        assert_refused(result, text, culprit, "burn")
    assert result.returncode == 1 and f"{NAME}.panel:" in result.stderr


@pytest.mark.parametrize("init", [
    [*bank(0x13), "CC AA"], [*bank(0x13), "CC00 AA"], [*bank(0x13), "CBFF 00 AA"],
    ["FF00 77 01 00 00 13", "CC AA"], [*bank(0x10), "FF04 13", "CC AA"],
    ["FEFF 00 77 01 00 00 13", "CC AA"]])
def test_nor_can_16_bit_framing(scratch, init):
    result = check(scratch, module(init=init, framing="16-bit"))
    assert result.returncode == 1 and f"{NAME}.panel:" in result.stderr


def test_a_software_reset_is_not_trusted_to_leave_a_bank(start, scratch):
    """A chip may miss it, and a replay leaves it out."""
    panel = fitted(start, scratch, module(init=[*bank(0x13), "01", 120, "CC AA", *WAKE]),
                   replay="yes", refresh_interval_s=0.1)
    found = []
    wait_for(lambda: found.extend(sent(panel)) or found.count("CC AA") > 1)
    selected = None
    for command in found:
        selected = command if command.startswith("FF") else selected
        assert command != "CC AA" or [selected] == bank(0)


def test_other_glass_on_an_hx8238a_cannot_reach_its_otp(scratch):
    text = ini("module", {"controller": "hx8238a"}) + steps("init", ["0D 12 3A", "60 80 00"])
    assert_refused(check(scratch, text), text, "60 80 00")


def test_the_same_bytes_are_routine_elsewhere(start, scratch):
    assert_taken(check(scratch, module("otm8009a", ["EAFE 00 01"])))
    assert_taken(check(scratch, module("ili9806e", [*page("ili9806e", 7), "E1 79"])))
    assert_taken(check(scratch, module("st7789v", ["D0 A4 A1", "E0 FA FC FE"])))
    panel = fitted(start, scratch, module(init=[*bank(0x13), "EF 08", *LISTS["st7701s"]]))
    assert write(panel, "10:CC", "30").status == 200
    assert write(panel, "10:C8", "00", force=True).status == 200
    assert write(panel, "13:EF", "09").status == 200
    assert [on_chip(panel, name) for name in ("10:CC", "10:C8", "13:EF")] == ["30", "00", "09"]


@pytest.mark.parametrize("controller", BURNS)
def test_no_force_and_no_spelling_reaches_a_burn(start, scratch, controller):
    panel = fitted(start, scratch, module(controller))
    events(panel)
    number, found = BURNS[controller]
    for command in found:
        code, data = command.split(" ", 1)
        name = code if number is None else f"{number:02X}:{code}"
        reply = write(panel, name, data, force=True)
        assert_unsent(panel, reply)
        assert "programs the chip's memory" in reply.body["detail"]

        prefixes = ["", "00:", "0:", "100:"] if number is None else [
            f"{number:x}:", f"0x{number:02x}:", f"{number:04X}:", f"1{number:02X}:",
            f"{number:02X}%3A", f"{number:02X}", f"0x{number:02X}", f"%20{number:02X}:"]
        for prefix in prefixes:
            for spelling in code.lower(), f"0x{code}", f"{code}h", f"0{code}", f"1{code}":
                reply = write(panel, prefix + spelling, data, force=True)
                assert reply.status in (404, 422), prefix + spelling
        for body in {"bytes": data}, {"value": data}, {"value": 170}, {"value": "0xaa"}, {}:
            assert_unsent(panel, panel.request("PUT", f"/registers/{name}?force=true", body))
        harmless = "3600" if controller == "otm8009a" else "36"
        assert_unsent(panel, panel.request("PATCH", "/registers?force=true", {
            harmless: {"bytes": "08"}, name: {"bytes": data}}))
        assert panel.request("GET", f"/registers/{name}?from=panel").status >= 400
        assert events(panel) == []


@pytest.mark.parametrize("controller", ["st7701s", "nv3052c", "ili9806e"])
def test_no_force_selects_a_page(start, scratch, controller):
    panel = fitted(start, scratch, module(controller))
    events(panel)
    number = 0x13 if controller == "st7701s" else 1
    for command in page(controller, number):
        for name in "FF", "0xff", "00:FF", f"{number:02X}:FF":
            assert_unsent(panel, write(panel, name, command[3:], force=True))
    assert_unsent(panel, write(panel, "FF", "", force=True))


def test_a_page_that_the_chip_lacks_is_refused(start, scratch):
    """The chip may not decode every bit of the page's number."""
    panel = fitted(start, scratch, module())
    events(panel)
    for name in "17:CC", "93:CC", "03:CC":
        assert_unsent(panel, write(panel, name, "AA", force=True))


def test_a_write_does_not_trust_the_page_that_the_chip_was_left_on(start, scratch):
    panel = fitted(start, scratch, module())
    events(panel)
    assert write(panel, "CC", "AA", force=True).status == 200
    assert sent(panel)[:2] == [*bank(0), "CC AA"]


@pytest.mark.parametrize("controller, keys, name, data", [
    ("otm8009a", {}, "EAFF", "00 01"),
    ("otm8009a", {}, "EA02", "00 " * 254 + "01"),
    ("st7701s", {"framing": "16-bit"}, "13:CBFF", "00 AA"),
    ("st7701s", {"framing": "16-bit"}, "13:CB", "00 " * 256 + "AA")], ids=range(4))
def test_a_forced_write_does_not_spill_into_a_burn(start, scratch, controller, keys, name, data):
    panel = fitted(start, scratch, module(controller, **keys))
    events(panel)
    assert_unsent(panel, write(panel, name, data, force=True))


@pytest.mark.parametrize("controller, name, data", [
    ("st7701s", "13:CC", "AA"), ("st7701s", "13:cc", "0xAA"), ("st7701s", "FF", "77 01 00 00 13"),
    ("st7789v", "0xFE", "29 A5"), ("ili9341", "D0", "01 55"), ("otm8009a", "EAFF", "00 01")])
def test_the_configuration_cannot_burn(scratch, controller, name, data):
    result = check(scratch, module(controller), **{f"register_{name}": data})
    assert_refused(result, (scratch / "check.conf").read_text(), "register.", name,
                   name="check.conf")


@pytest.mark.parametrize("controller, more", [
    ("st7701s", "[defaults]\n13:CC = 00\n[setting program]\nbits = 13:CC[7:0]\n"),
    ("st7701s", "[defaults]\n13:CC = 00\n[setting program]\nbits = 36[0], 13:CC[7:0]\n"),
    ("st7701s", "[defaults]\nFF = 77 01 00 00 00\n[setting bank]\nbits = FF.4[7:0]\n"),
    ("otm8009a", "[defaults]\nEAFF = 00 00\n[setting program]\nbits = EAFF.1[7:0]\n"),
    ("st7789v", "[defaults]\nFE = 29 00\n[vcom]\nbits = FE.1[7:0]\n"),
    ("st7789v", "[defaults]\nFE = 29 00\n[vcom]\nbits = BB[5:0]\nsource_bit = FE.1[0]\n"
                "source_register = 1\n"),
    ("st7701s", "[controller]\nburns = 13:00\n")], ids=range(7))
def test_a_module_file_cannot_make_a_setting_of_a_burn(scratch, controller, more):
    result = check(scratch, module(controller, more=more))
    assert result.returncode == 1 and f"{NAME}.panel:" in result.stderr


def test_what_was_forced_without_a_guard_is_not_replayed_past_one(start, scratch):
    """The same module, described first as generic and then with its real controller."""
    panel = fitted(start, scratch, module("generic", LISTS["st7789v"]))
    assert write(panel, "FE", "29 A5", force=True).status == 200
    save(scratch, module("st7789v"))
    panel.daemon.restart()
    panel.seen = 0
    panel.power("on")
    found = sent(panel)
    assert "29" in found and "FE 29 A5" not in found


def test_a_users_controller_file_is_guarded_too(scratch):
    save(scratch, ini("controller", {
        "framing": "9-bit", "chip_select": "command", "write_hz": 1000000,
        "page_select": "EE 5A PP", "burns": "02:A0-A3, B7"}), "own.controller")
    for init in ["EE 5A 02", "A0 01"], ["EE 5A 02", "A3 01"], ["B7 01"]:
        text = module("own", init)
        assert_refused(check(scratch, text), text, init[-1], "burn")
    assert_taken(check(scratch, module("own", ["A0 01", "EE 5A 02", "A4 01", "9F 01", "B7 01"])))


@pytest.mark.parametrize("controller, guarded", [("generic", False), ("st7701s", True)])
def test_a_model_without_a_guard_says_so(start, scratch, controller, guarded):
    daemon = fitted(start, scratch, module(controller), "off").daemon
    notes = " ".join(daemon.get(f"/models/{NAME}")["notes"])
    assert ("no burn guard" not in notes.lower()) == guarded
