"""The forms of a timing, as paneld-model imports them and panelctl checks them."""

import pytest

from harness import simulated
from modeltool import run

LIST = "command 0x3A 0x66\ncommand 0x11\ndelay 120\ncommand 0x29\n"
SEQUENCE = "init_sequence: ['command 0x3A 0x66', 'command 0x11', 'sleep 120ms']"
FIGURES = {"clock-frequency": 16000000, "hactive": 480, "hfront-porch": 11, "hsync-len": 8,
           "hback-porch": 50, "vactive": 640, "vfront-porch": 12, "vsync-len": 4,
           "vback-porch": 20}
SIGNALS = ["hsync-active", "vsync-active", "de-active", "pixelclk-active"]


def node(**changes):
    return "".join(f"\t{key} = <{changes.get(key, value)}>;\n" for key, value in FIGURES.items())


def mode(clock="16000"):
    return f"""{{ .clock = {clock}, .hdisplay = 480, .hsync_start = 480 + 11,
        .hsync_end = 480 + 11 + 8, .htotal = 480 + 11 + 8 + 50, .vdisplay = 640,
        .vsync_start = 652, .vsync_end = 656, .vtotal = 676, .width_mm = 43,
        .flags = DRM_MODE_FLAG_NHSYNC | DRM_MODE_FLAG_PVSYNC, }}"""


def preset(clock):
    return f"""{{ hactive: 480, hfp: 11, hslen: 8, hbp: 50, vactive: 640, vfp: 12, vslen: 4,
        vbp: 20, dclk: {clock}, flags: {{ NHSYNC: true, PHSYNC: false, PVSYNC: true }} }}"""


FIRMWARE = "dpi_timings=480 0 11 8 50 640 1 12 4 20 0 0 0 60 0 16000000 6\n"
MODELINE = 'Modeline "480x640" 16.00 480 491 499 549 640 652 656 676 -hsync +VSync\n'
PYTHON = """timings = {"frequency": 16_000_000, "width": 480, "height": 640,
    "hsync_front_porch": 11, "hsync_pulse_width": 8, "hsync_back_porch": 50,
    "vsync_front_porch": 12, "vsync_pulse_width": 4, "vsync_back_porch": 20,
    "hsync_idle_low": False, "vsync_idle_low": True, "de_idle_high": False,
    "pclk_active_high": False, "pclk_idle_high": True}
"""
FEX = """[lcd0_para]\nlcd_x = 480\nlcd_y = 640\nlcd_dclk_freq = 16\n;lcd_ht = 600\nlcd_ht = 549
lcd_hbp = 58\nlcd_hspw = 8\nlcd_vt = 676\nlcd_vbp = 24\nlcd_vspw = 4\n[lcd1_para]\nlcd_x = 800\n"""
PROSE = "Resolution: 480(RGB)x640\nPorches: VS=4 ,VBP=20 ,VFP=12,HS=8 ,HBP=50 ,HFP=11\n"

# Each gives FIGURES, and these signals.
FORMS = {
    "tree": ("spi { clock-frequency = <100000>; panel-timing {\n" + node(hactive="470 480 490") +
             "hsync-active = <1>; pixelclk-active = <0>; }; };", [1, None, None, 0]),
    "native mode": ("display-timings { native-mode = <&b>;\na: timing-0 {\n" + node(hactive=320) +
                    "};\nb: timing-1 {\n" + node() + "}; };", []),
    "first child": ("display-timings { a {\n" + node() + "}; b {\n" + node(hactive=320) + "}; };",
                    []),
    "module file": ("[timing]\n" + "".join(f"{k} = {v}\n" for k, v in FIGURES.items()), []),
    "firmware": ("#" + FIRMWARE.replace("480", "800") + FIRMWARE, [0, 1]),
    "output format": ("dpi_output_format=0x7f216\n" + FIRMWARE, [None, None, None, 0]),
    "overlay": ("dtparam=hfp=1\ndtoverlay=vc4-kms-dpi-generic,hactive=480,hfp=11,hsync=8,hbp=50\n"
                "dtparam=vactive=640,vfp=12,vsync=4,vbp=20\ngpu_mem=64\n#dtparam=de-invert\n"
                "dtparam=clock-frequency=16000000,hsync-invert,pixclk-invert\n"
                "dtoverlay=other\ndtparam=hactive=1\n", [0, 1, 1, 0]),
    "modeline": (MODELINE, [0, 1]),
    "drm": (f"struct drm_display_mode mode = {mode('16000999 / 1000')};\nint flags = "
            "DRM_BUS_FLAG_DE_LOW | DRM_BUS_FLAG_PIXDATA_SAMPLE_POSEDGE;", [0, 1, 0, 0]),
    "esphome": ("i2c:\n  frequency: 400kHz\ndisplay:\n  - platform: st7701s\n"
                "    dimensions: 480x640\n    pclk_frequency: 16MHz\n    pclk_inverted: false\n"
                "    hsync_front_porch: 11\n    hsync_pulse_width: 8\n    hsync_back_porch: 50\n"
                "    vsync_front_porch: 12\n    vsync_pulse_width: 4\n    vsync_back_porch: 20\n"
                "  - platform: ssd1306_i2c\n    dimensions: 128x64\n", [None, None, None, 1]),
    "circuitpython": (PYTHON, [0, 1, 1, 0]),
    "allwinner": (FEX, []),
    "allwinner in half lines": (FEX.replace("676", "1352"), []),
    "preset": ("{ bus_flags: { DE_HIGH: true, PIXDATA_DRIVE_POSEDGE: true }, preferred_timing: 1,\n"
               f"timings: [{preset(32000)}, {preset(16000)}] }}", [0, 1, 1, 1]),
    "prose": (PROSE + "PCLK: 16 MHz\n", []),
    "defines in comments": ("".join(f"//#define LCD_{name} ({value})\n" for name, value in zip(
        "PCLK_HZ WIDTH HFPD HSPW HBPD HEIGHT VFPD VSPW VBPD".split(), FIGURES.values())), []),
}


def timing_of(result):
    found, section = {}, None
    for line in result.stdout.splitlines():
        key, _, value = (part.strip() for part in line.split("#")[0].partition("="))
        if key.startswith("["):
            section = key
        elif key and section == "[timing]":
            found[key] = int(value)
    return found


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "timing").write_text(text)
        return run("import", "-", "--timing", tmp_path / "timing", stdin=LIST)
    return read


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_figures(read, form):
    text, signals = FORMS[form]
    found = timing_of(read(text))
    found.pop("bus-width", None)
    assert found == FIGURES | {k: v for k, v in zip(SIGNALS, signals) if v is not None}


@pytest.mark.parametrize("text, key, value, remark", [
    ("dtoverlay=vc4-kms-dpi-generic,hactive=480\n", "hback-porch", 96, "hback-porch = 96"),
    ("display:\n- platform: st7701s\n  dimensions: 480x480\n", "hfront-porch", 20, "of ESPHome"),
    (PYTHON.replace("480", '320, "overscan_left": 80'), "hactive", 400, "320 columns"),
    (PROSE + "Frame rate:60HZ\n", "clock-frequency", 549 * 676 * 60, "frame rate on line 3"),
    ("/*\n * " + MODELINE + " */\n", "hactive", 480, "line 2 comes from a comment"),
], ids=["overlay", "esphome", "overscan", "rate", "comment"])
def test_what_is_assumed_is_said(read, text, key, value, remark):
    result = read(text)
    assert timing_of(result)[key] == value and remark in result.stderr


@pytest.mark.parametrize("text, problem", [
    (f"a = {mode()};\nb = {mode(20000)};\n", "lines 1 and 5 differ"),
    (PROSE + PROSE.replace("HBP=50", "HBP=40"), "lines 2 and 4 give different values"),
    (PROSE.replace("HBP=50", "HBP=40~50"), "line 2 gives no readable value for hback-porch"),
    (FIRMWARE.replace(" 0 0 0", " 0 0"), "line 1 gives no readable"),
    (FIRMWARE.replace(" 0 0 0", " 0 0 1"), "repeats lines or pixels"),
    (MODELINE.replace("491", "11"), "no possible value for hfront-porch"),
    ("display-timings { native-mode = <&b>; a: a {\n" + node() + "}; };", "prefers is not in it"),
    ("display:\n- platform: st7701s\n  hsync_back_porch: ${porch}\n", "line 3 gives no readable"),
    ("dtoverlay=vc4-kms-dpi-generic\n[pi4]\ndtparam=hfp=1\n[pi5]\ndtparam=hfp=2\n", "3 and 5"),
], ids=range(9))
def test_what_is_uncertain_is_refused(read, text, problem):
    result = read(text)
    assert result.returncode and problem in result.stderr and not result.stdout


def test_a_list_is_imported_without_an_uncertain_timing():
    result = run("import", "-", stdin=f"{{ timings: [{preset(16000)},\n{preset(20000)}],\n"
                                      f"{SEQUENCE} }}")
    assert "send = 3A 66" in result.stdout and "hactive" not in timing_of(result)
    assert "lines 1 and 3 differ" in result.stderr


def test_a_list_takes_the_timing_of_its_own_block():
    text = f"[{{ timings: [{preset(20000)}] }},\n{{ timings: [{preset(16000)}],\n{SEQUENCE} }}]"
    assert timing_of(run("import", "-", stdin=text))["clock-frequency"] == 16000000


def test_panelctl_checks_what_it_prints(start, tmp_path):
    daemon = start(simulated(start="off"))
    path, checked = tmp_path / "timing", set()
    cases = [[model["name"]] for model in daemon.get("/models")["models"]]
    for case in cases + [["a030dw01", "--input", "yuv720-pal"]]:
        for form in "json", "dts", "rpi", "modeline":
            printed = daemon.ctl("timing", *case, "--format", form, check=False)
            if printed.returncode:
                assert form == "rpi" and "parallel RGB only" in printed.stderr
                continue
            path.write_text(printed.stdout)
            result = daemon.ctl("timing", *case, "--check", path, check=False)
            assert result.returncode == 0, (case, form, result.stdout, result.stderr)
            checked.add(form)
    assert len(checked) == 4


@pytest.mark.parametrize("text, code, message", [
    (MODELINE, 1, "hactive is 480, above the maximum of 320"),
    (PROSE, 2, "the timing lacks: clock-frequency"),
    ("gpu_mem=64\n", 2, "no timing is found"),
], ids=["wrong", "incomplete", "none"])
def test_panelctl_refuses(start, tmp_path, text, code, message):
    (tmp_path / "timing").write_text(text)
    result = start(simulated(start="off")).ctl("timing", "pd035qx2", "--check", tmp_path / "timing",
                                               check=False)
    assert result.returncode == code and message in result.stdout + result.stderr


def test_a_later_override_of_one_figure_is_pointed_out(scratch):
    (scratch / "board.dts").write_text(
        f"t: panel-timing {{\n{node()}}};\n&t {{ hback-porch = <20>; }};\n")
    result = run("import", "-", "--timing", scratch / "board.dts", stdin=LIST)
    assert "line 12 sets a porch or sync apart" in result.stderr
