"""Finding and reading description files: mistakes, limits, and what editors make of them."""

import codecs
import re

import pytest

from described import (NAME, WAKE, assert_refused, assert_taken, bank, check, fitted, ini, module,
                       save, sent, steps)
from glass import MODELS, section, shows
from harness import Daemon, simulated

GOOD = module()
BROKEN = module(init=["B1 4G"])
CONTROLLER = {"framing": "9-bit", "chip_select": "command", "write_hz": 1000000}


def panels(daemon):
    return [panel["name"] for panel in daemon.get("/panels")["panels"]]


def test_plain_simulate_stays_the_five_and_a_name_runs_any_model(start, scratch):
    directory = save(scratch, GOOD)
    assert panels(start(None, "--simulate", "--model-dir", directory)) == MODELS
    daemon = start(None, f"--simulate={NAME},hyperpixel4,pd035qx2", "--model-dir", directory)
    assert panels(daemon) == [NAME, "hyperpixel4", "pd035qx2"]
    daemon.panel(NAME).power("on")
    assert shows(daemon.panel(NAME))


def test_model_dir_may_follow_the_panel_that_needs_it(start, scratch):
    directory = save(scratch, module(title="Acme <4> inch", source="a list", note="Runs warm"))
    daemon = start(section(NAME, start="off") + ini("daemon", {"model_dir": directory}))
    model = daemon.get(f"/models/{NAME}")
    assert model["title"] == "Acme <4> inch"
    assert "a list" in " ".join(model["notes"]) and "Runs warm" in model["notes"]


def test_a_users_file_takes_the_place_of_a_shipped_one(start, scratch):
    directory = save(scratch, module(title="Mine"), "hyperpixel4.panel")
    models = start(simulated(start="off"), "--model-dir", directory).get("/models")["models"]
    assert [each["title"] for each in models if each["name"] == "hyperpixel4"] == ["Mine"]


def test_a_broken_file_stops_only_the_panels_that_use_it(start, scratch):
    save(scratch, BROKEN, "broken.panel")
    save(scratch, bytes(range(256)), "binary.panel")
    save(scratch, "[controller]\nframing = 10-bit\n", "broken.controller")
    save(scratch, module("broken", WAKE), "orphan.panel")
    (save(scratch, BROKEN, f"{NAME}.panel~") / "folder.panel").mkdir()
    (scratch / "models" / "dangling.panel").symlink_to("nowhere")
    result = check(scratch, GOOD)
    assert result.returncode == 0 and "broken.panel:14: " in result.stderr

    panel = fitted(start, scratch, GOOD)
    health = panel.daemon.get("/health")
    assert shows(panel) and health["status"] == "ok"
    named = [re.search(r"\w+\.(panel|controller)", each)[0] for each in health["warnings"]]
    assert sorted(named) == [
        "binary.panel", "broken.controller", "broken.panel", "dangling.panel", "folder.panel",
        "orphan.panel"]

    result = Daemon.run("--simulate=broken", "--model-dir", scratch / "models", "--check-config")
    assert_refused(result, BROKEN, "4G", "4G", name="broken.panel")


def test_a_broken_file_does_not_give_way_to_the_shipped_one(scratch):
    result = Daemon.run("--check-config", "--simulate=hyperpixel4", "--model-dir",
                        save(scratch, BROKEN, "hyperpixel4.panel"))
    assert_refused(result, BROKEN, "4G", name="hyperpixel4.panel")


def setting(*lines):
    return module(more="\n".join(["[setting odd]", *lines, ""]))


MISTAKES = [
    (module(colour="red"), "colour", "unknown key"),
    (module("st7710s", WAKE), "st7710s", "st7701s"),
    (module(framing="10-bit"), "10-bit", "9-bit"),
    (module("nv3052c", framing="8-bit"), "8-bit", "9-bit"),
    (module(address_bits=16), "address_bits", "unknown key"),
    (module(chip_select="never"), "never", "word"),
    (module(drive_inversion="9-dot"), "9-dot", "column"),
    (module(vcom_min="low"), "vcom_min", "low"),
    (module(vcom_min=1.1), "vcom_min", "vcom"),
    (module(settle_ms=-1), "settle_ms", "settle_ms"),
    (module(timing={"hactive": 0}), "hactive", "hactive"),
    (module(timing={"vactive": "480px"}), "vactive", "480px"),
    (module(timing={"hsync-active": 2}), "hsync-active", "1"),
    (module(timing={"bus-width": 20}), "bus-width", "18"),
    (module(timing={"h-active": 480}), "h-active", "hactive"),
    (GOOD.replace("hactive = 480\n", "hactive = 480\nhactive = 320\n"), "= 320", "already"),
    (BROKEN, "4G", "4G"),
    (module(init=["B1 143"]), "143", "143"),
    (module(init=["B1 -1"]), "B1 -1", "-1"),
    (module(init=["B100 43"]), "B100", "B100"),
    (module(init=[""]), "send", "value"),
    (module(init=[*bank(0x17), "B0 00"]), "00 17", "page"),
    (module(init=["FF 77 01 00 10"]), "FF 77", "page"),
    (GOOD + "wait_ms = soon\n", "soon", "soon"),
    (GOOD + "wait_ms = -5\n", "-5", "wait_ms"),
    (GOOD + "delay = 5\n", "delay", "wait_ms"),
    (GOOD + "B1 44\n", "B1 44", "line"),
    (GOOD + "[inti]\nsend = 29\n", "[inti]", "init"),
    ("send = 11 00\n" + GOOD, "11 00", "section"),
    (setting("bits = 36[8]"), "bits", "bits"),
    (setting("bits = 36[0:3]"), "bits", "bits"),
    (setting("bits = 36"), "bits", "bits"),
    (setting("bits = 10:B1[7:0], 10:B1.1[4:0]"), "bits", "12"),
    (setting("bits = 10:B1[0], 10:B1[1], 10:B1[2], 10:B1[3], 10:B1[4]"), "bits", "parts"),
    (setting("bits = 10:CC[0]", "group = secret"), "group", "everyday"),
    (setting("bits = 10:CC[0]", "choices = 0 off, 2 on"), "choices", "2"),
    (setting("bits = 10:CC[3:0]", "step = nan"), "step", "step"),
]


@pytest.mark.parametrize("text, culprit, cause", MISTAKES, ids=[each[1] for each in MISTAKES])
def test_a_mistake_is_named_with_its_file_and_line(scratch, text, culprit, cause):
    assert_refused(check(scratch, text), text, culprit, cause)


@pytest.mark.parametrize("text, missing", [
    ("", "module"), (GOOD.replace("controller", "title"), "controller"),
    (module("generic", framing=None), "framing"), (module(timing={"hsync-len": None}), "hsync-len"),
    (ini("module", {"controller": "st7701s"}) + steps("init", WAKE), "timing")],
    ids=range(5))
def test_what_is_missing_is_named(scratch, text, missing):
    result = check(scratch, text)
    assert result.returncode == 1 and re.search(rf"{NAME}\.panel.*{missing}", result.stderr)


@pytest.mark.parametrize("key, value", [
    ("framing", "7-bit"), ("write_hz", 0), ("address_bits", 12), ("burns", "C8-C0"),
    ("burns", "13:"), ("page_select", "FF QQ"), ("id", "DA"), ("tables", "pd035"), ("burn", "C8")])
def test_a_mistake_in_a_controller_file_is_named(scratch, key, value):
    text = ini("controller", {**CONTROLLER, key: value})
    save(scratch, text, "own.controller")
    assert_refused(check(scratch, module("own", WAKE)), text, f"{key} =", key,
                   name="own.controller")


def of_size(size):
    return GOOD + ";\n" * ((size - len(GOOD)) // 2) + "\n" * ((size - len(GOOD)) % 2)


LIMITS = {
    "file": (256 * 1024, of_size, "256"),
    "line": (4095, lambda size: GOOD + "send = 29".ljust(size - 2) + "00\n", "4095"),
    "steps": (2048, lambda count: module("generic", ["B0 00"] * (count - 3) + WAKE), "2048"),
    "registers": (1000, lambda count: module("otm8009a", [
        f"{0xB000 + n:04X} 00" for n in range(count)]), "1000"),
    "bytes": (4000, lambda size: module("generic", [
        f"{0xB0 + n:02X}" + " 00" * min(200, size - 200 * n) for n in range(-(-size // 200))]),
        "4000"),
    "command": (255, lambda size: module("generic", ["B0" + " 00" * size]), "255"),
    "wait": (5000, lambda ms: module("generic", ["11", ms, "29"]), "5000"),
    "waits": (10000, lambda ms: module("generic", ["11", 4000, "29", 4000, "B0 00", ms - 8000]),
              "10000"),
}


@pytest.mark.parametrize("limit, make, named", LIMITS.values(), ids=LIMITS)
def test_a_limit_is_taken_and_one_more_is_refused(scratch, limit, make, named):
    assert_taken(check(scratch, make(limit)))
    result = check(scratch, make(limit + 1))
    assert result.returncode == 1 and re.search(rf"{NAME}\.panel.*{named}", result.stderr)


def each_send(change):
    return re.sub(r"(?<=send = ).*", lambda match: change(match[0].split()), GOOD)


SAVED = {
    "bom": codecs.BOM_UTF8 + GOOD.encode(),
    "crlf": GOOD.replace("\n", "\r\n"),
    "cr": GOOD.replace("\n", "\r"),
    "utf-16le": codecs.BOM_UTF16_LE + GOOD.replace("\n", "\r\n").encode("utf-16-le"),
    "utf-16be": codecs.BOM_UTF16_BE + GOOD.encode("utf-16-be"),
    "unended": GOOD.rstrip(),
    "tabs": GOOD.replace(" ", "\t"),
    "indented": "".join(f"  {line} \t\n\n" for line in GOOD.splitlines()),
    "tight": GOOD.replace(" = ", "="),
    "upper": GOOD.upper(),
    "lower": GOOD.lower(),
    "comments": "# 4″, 25 °C\n" + GOOD.replace("\n", " ; why\n").replace("; why\ns", "# 11\ns"),
    "c": each_send(lambda data: ", ".join(f"0x{byte}" for byte in data) + ","),
    "commas": each_send(lambda data: ",".join(f"0X{int(byte, 16):x}" for byte in data)),
    "no-break": GOOD.replace(" ", "\u00a0"),
}


def test_files_as_editors_save_them_send_the_same(start, scratch):
    files = {"plain": GOOD, **SAVED}
    for name, text in files.items():
        save(scratch, text, f"{name}.panel")
    daemon = start("".join(section(name, name) for name in files), "--model-dir",
                   scratch / "models")
    found = {}
    for name in files:
        panel = daemon.panel(name)
        panel.power("on")
        found[name] = sent(panel), panel.get("/timing?format=modeline").split()[2:]
    assert "B1 43" in found["plain"][0]
    assert [name for name in SAVED if found[name] != found["plain"]] == []


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_lines_are_counted_whatever_ends_them(scratch, line_end):
    result = check(scratch, BROKEN.replace("\n", line_end).encode("utf-16"))
    assert_refused(result, BROKEN, "4G")
