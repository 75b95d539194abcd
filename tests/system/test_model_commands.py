"""paneld-model: what import makes of a list once it is read, and check, show, diff and export."""

import re
import subprocess

import pytest

from harness import PANELD, SOURCE
from modeltool import PANELD_MODEL, run, steps

# On the ST7701S, VCOM is 0.1 V and 12.5 mV a code (p286), and C8 and CA on page 13 burn (p258).
PAGE = "FF 77 01 00 00 "
LIST = [PAGE + "11", "B1 40", PAGE + "00", "11", "wait 120", "29"]
FIGURES = {"hactive": 400, "hfront-porch": 30, "hsync-len": 10, "hback-porch": 60,
           "vactive": 360, "vfront-porch": 20, "vsync-len": 5, "vback-porch": 15}  # 500 x 400


def foreign(items):
    return "".join(f"delay {item[5:]}\n" if item.startswith("wait")
                   else "command 0x" + item.replace(" ", " 0x") + "\n" for item in items)


def imported(items, *options):
    result = run("import", "-", *options, stdin=foreign(items))
    assert result.returncode == 0, result.stderr
    assert steps(result.stdout) == items
    return result


def module(path, items, controller="st7701s", head=""):
    path.write_text(f"[module]\ncontroller = {controller}\n{head}\n[init]\n" + "".join(
        f"wait_ms = {item[5:]}\n" if item.startswith("wait") else f"send = {item}\n"
        for item in items))
    return path


def timing(directory, clock):
    cells = "".join(f"{key} = <{value}>;\n"
                    for key, value in {"clock-frequency": clock, **FIGURES}.items())
    (directory / "host.dts").write_text("panel-timing {\n" + cells + "};\n")
    return directory / "host.dts"


def test_paneld_takes_what_was_imported(tmp_path):
    result = imported(LIST, "--timing", timing(tmp_path, 12_000_000), "--name", "Acme 4 inch")
    assert "VCOM: 0.9 V (0x40)" in result.stderr and "400 x 360 at 60.0 Hz" in result.stderr
    assert "warning" not in result.stderr
    (tmp_path / "acme.panel").write_text(result.stdout)
    subprocess.run([PANELD, "--check-config", "--simulate=acme", "--model-dir", tmp_path],
                   check=True)
    assert run("check", tmp_path / "acme.panel").returncode == 0
    assert "title: Acme 4 inch" in run("show", "acme", "--model-dir", tmp_path).stdout


def test_a_slow_frame_rate_is_a_warning(tmp_path):
    remarks = imported(LIST, "--timing", timing(tmp_path, 5_000_000)).stderr
    assert re.search(r"warning: 25.0 Hz is too slow.*12000000 makes 60 Hz", remarks)


def test_a_timing_file_without_one_is_refused(tmp_path):
    (tmp_path / "empty").write_text("nothing\n")
    result = run("import", "-", "--timing", tmp_path / "empty", stdin=foreign(LIST))
    assert (result.returncode, result.stdout) == (1, "")
    assert "no timing" in result.stderr


def test_without_a_timing_only_check_refuses():
    text = imported(LIST).stdout.replace("# hactive =", "hactive = 480")
    result = run("check", "-", stdin=text)
    assert result.returncode == 1
    assert "missing clock-frequency, hfront-porch, hsync-len, hback-porch, vactive" in result.stderr
    for command in ["show"], ["diff", "hyperpixel2r"], ["export", "--format", "c"]:
        assert run(*command, "-", stdin=text).returncode == 0


@pytest.mark.parametrize("items, controller", [
    (LIST, "st7701s"),
    (["FF 30", "FF 52", "FF 02", "D0 A4"], "nv3052c"),
    (["D0 A4 A1"], "st7789v"),
    (["FF FF 98 06 04 01"], "ili9806e"),
    (["F0 55 AA 52 08 00", "F6 5A 87"], "gc9503v"),
    (["FF 30", "11"], "generic"),
])
def test_the_unlock_bytes_tell_the_controller(items, controller):
    result = imported(items)
    assert f"controller = {controller}\n" in result.stdout
    assert ("--controller" in result.stderr) == (controller == "generic")


def test_a_given_controller_wins_and_is_doubted():
    result = imported(LIST, "--controller", "ili9341")
    assert "controller = ili9341\n" in result.stdout
    assert re.search("warning: .*st7701s", result.stderr)
    result = run("import", "-", "--controller", "st7702", stdin=foreign(LIST))
    assert (result.returncode, result.stdout) == (1, "") and "st7701s" in result.stderr


def wide(*pairs):
    return "".join(f"SetCommand(0x{pair[:4]}); SetData(0x{pair[5:]});\n" for pair in pairs)


def test_wide_addresses_are_joined_only_for_a_given_controller():
    pairs = ["FF00 77", "FF01 01", "FF02 00", "FF03 00", "FF04 11", "B100 40"]
    result = run("import", "-", stdin=wide(*pairs))
    assert steps(result.stdout) == pairs and "address_bits = 16" in result.stdout
    assert "--controller st7701s" in result.stderr
    result = run("import", "-", "--controller", "st7701s", stdin=wide(*pairs))
    assert steps(result.stdout) == LIST[:2] and "framing = 16-bit\n" in result.stdout
    result = run("import", "-", "--controller", "st7701s", stdin=wide(*pairs, "B102 01"))
    assert (result.returncode, result.stdout) == (1, "")


def test_an_imported_lock_is_named_by_the_sources_line():
    result = run("import", "-", stdin=wide("FF00 80", "FF01 09", "FF80 80", "FF00 FF"))
    assert "controller = otm8009a" in result.stdout
    assert "line 4: the list ends by locking" in result.stderr


def test_the_timing_is_found_outside_the_chosen_lines(tmp_path):
    text = "W_C(0x36); W_D(0x08);\nW_C(0x11);\n" + timing(tmp_path, 12_000_000).read_text()
    result = run("import", "-", "--lines", "1-2", stdin=text)
    assert steps(result.stdout) == ["36 08", "11"] and "\nhactive = 400\n" in result.stdout
    assert run("check", "-", stdin=result.stdout).returncode == 0


def test_a_users_controller_is_identified(tmp_path):
    (tmp_path / "acme1.controller").write_text(
        "[controller]\nframing = 8-bit\nchip_select = word\nwrite_hz = 1000000\nidentify = B9 12\n")
    assert run("check", tmp_path / "acme1.controller").returncode == 0
    assert "controller = acme1\n" in imported(["B9 12 34"], "--model-dir", tmp_path).stdout


def test_every_burn_is_named_by_the_sources_line():
    result = imported([PAGE + "13", "C8 01", "E8 00", "CA 02", PAGE + "10", "C8 01"])
    assert re.findall(r"line (\d+): .*(13:C.) would burn", result.stderr) == [
        ("2", "13:C8"), ("4", "13:CA")]
    result = run("check", "-", stdin=result.stdout)
    assert result.returncode == 1 and "would burn" in result.stderr


def test_it_says_what_paneld_adds_and_which_waits_are_short():
    assert "paneld adds: a reset first\n" in imported(LIST).stderr
    assert re.search(r"adds: .*page 00, 11 \(Sleep out\), 29", imported(LIST[:2]).stderr)
    remarks = imported(LIST[:4] + ["wait 20", "29"]).stderr
    assert re.findall(r"line (\d+): the wait after 11 .* too short.* (\d+) ms", remarks) == [
        ("4", "120")]


def test_a_list_that_ends_by_locking_is_a_warning(tmp_path):
    unlock, lock = ["FF00 80 09 01", "FF80 80 09", "D900 39"], ["FF00 FF FF FF"]
    for items, locks in (unlock, False), (unlock + lock, True), (lock + unlock, False):
        result = run("show", module(tmp_path / "a.panel", items, "otm8009a"))
        assert (result.returncode, "locking" in result.stderr) == (0, locks)


def test_show_names_pages_registers_and_settings(tmp_path):
    items = [PAGE + "11", "B1 20", "B1 40", PAGE + "10", "B1 01 02"]
    shown = run("show", module(tmp_path / "a.panel", items)).stdout
    assert re.search(r"page 11\n.*\n.*B1 +VCOM amplitude +20 +\(changed later\)\n.*B1 .* 40\n"
                     r" +vcom = 0.9 V.*\npage 10\n.*\n.*B1 +Negative gamma +01 02\n", shown)


def test_diff_compares_what_is_left_on_the_chip(tmp_path):
    def diff(a, b):
        result = run("diff", module(tmp_path / "a.panel", a), module(tmp_path / "b.panel", b))
        assert result.returncode == 0
        return result.stdout

    assert "same" in diff(["36 08", PAGE + "11", "B1 20", "B1 48"],
                          [PAGE + "11", "B1 48", "wait 5", PAGE + "00", "36 08"])
    assert "same" in diff(["36 08", "01"], ["36 00"])
    assert "same" in diff([PAGE + "10", "C1 01 02", "C1 03"], [PAGE + "10", "C1 03 02"])
    assert "same" not in diff([PAGE + "10", "E0 01"], [PAGE + "11", "E0 01"])
    text = diff(LIST, ["36 08", "21", PAGE + "11", "B1 48"])
    for line in ("vcom: 0.9 V (0x40) -> 1 V (0x48)", "colour_order: rgb -> bgr",
                 "invert: false -> true", "11:B1 VCOM amplitude\n    - 40\n    + 48"):
        assert line in text


def test_export_gives_the_list_as_written(tmp_path):
    exported = run("export", module(tmp_path / "a.panel", LIST[:2]), "--format", "mipi-dbi-bin")
    assert exported.raw == b"MIPI DBI" + bytes(7) + bytes.fromhex("01 ff05 7701000011 b101 40")


def test_text_from_a_file_stays_text(tmp_path):
    name = "a\x1b[2J\u202e\n[init]\nsend = 66\n"
    (tmp_path / name).write_text(foreign(LIST))
    result = run("import", tmp_path / name)
    assert steps(result.stdout) == LIST
    path = module(tmp_path / (name + ".panel"), LIST, head="title = a\u202eb")
    results = [result, run("show", path), run("check", path), run("diff", path, path),
               run("export", path, "--format", "mipi-dbi"), run(name), run("show", name)]
    for result in results:
        assert not re.search("[\x1b\u202e]|\nsend = 66", result.stdout + result.stderr)


@pytest.mark.parametrize("arguments", [
    "", "imprt x", "import", "diff a", "import x --lines 9-3", "import x --lines", "export x",
    "export x --format pdf", "show x --list a", "show x --what", "import x --name a;b"])
def test_a_wrong_command_line_is_status_2(arguments):
    result = run(*arguments.split())
    assert (result.returncode, result.stdout) == (2, "") and result.stderr


@pytest.mark.parametrize("name, cause", [
    ("hyperpixel", "hyperpixel4"), ("pd035qx2", "built in"), ("absent.panel", "No such file")])
def test_a_model_without_a_file_is_refused(name, cause):
    result = run("show", name)
    assert result.returncode == 1 and cause in result.stderr


@pytest.mark.parametrize("line, offered", [
    ("ex", "export"), ("import x --controller nv", "nv3052c"), ("show rg28", "rg28xx"),
    ("export x --format e", "esphome"), ("import --t", "--timing"), ("import rg28", "")])
def test_completion(line, offered):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
              '_paneld_model "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
    command = ["bash", "-c", script, SOURCE / "tools/completion/paneld-model", PANELD_MODEL]
    assert subprocess.check_output(command + line.split(), text=True).strip() == offered
