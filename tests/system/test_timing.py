import json
import subprocess

import pytest

from harness import simulated

FIGURES = ("clock-frequency hactive hfront-porch hsync-len hback-porch "
           "vactive vfront-porch vsync-len vback-porch").split()
SIGNALS = "hsync-active vsync-active pixelclk-active".split()

# From the datasheets' tables. Where their back porch starts at the sync pulse, it is less that.
TYPICAL = {
    ("pd035qx2", "parallel-rgb"): [6500000, 320, 20, 30, 68 - 30, 240, 4, 4, 18 - 4, 0, 0, 0],
    ("pd035qx2", "serial-rgb"): [19500000, 960, 60, 90, 204 - 90, 240, 4, 4, 18 - 4, 0, 0, 0],
    ("pd035qx2", "parallel-rgb-pal"): [6500000, 320, 20, 30, 38, 288, 7, 4, 14, 0, 0, 0],
    ("pd035qx2", "ccir601-a-720"): [27000000, 1440, 0, 120, 276 - 120, 480, 11, 6, 28, 0, 1, 0],
    ("pd050qx1", "parallel-rgb"): [6430000, 320, 20, 30, 68 - 30, 240, 4, 3, 18 - 3, 0, 0, 0],
    ("pd050qx1", "serial-rgb"): [19280000, 960, 60, 90, 204 - 90, 240, 4, 3, 15, 0, 0, 0],
    ("a030dw01", "ups051"): [27000000, 960, 686, 1, 69, 240, 1, 1, 20, 0, 0, 0],
    ("a030dw01", "ups052-320"): [24535000, 1280, 39, 1, 240, 480, 3, 2, 40, 0, 0, 0],
    ("a030dw01", "yuv720-pal"): [27000000, 1440, 48, 1, 239, 576, 1, 2, 46, 0, 0, 0],
    ("acx567akm", "rgb18"): [10310000, 320, 16, 4, 12, 480, 3, 2, 3, 0, 0, 0],
    ("tx09d200vm0bpa", "parallel-rgb"): [6500000, 240, 16, 16, 64 - 16, 320, 6, 6, 6, 0, 0, 1],
}


@pytest.fixture
def daemon(start):
    return start(simulated(start="off"))


def all_inputs(daemon):
    return [(model["name"], name)
            for model in daemon.get("/models")["models"] for name in model["inputs"]]


def timing(daemon, model, name, notation="json"):
    return daemon.request("GET", f"/v1/models/{model}/timing?input={name}&format={notation}")


def check(daemon, model, figures):
    return daemon.call("POST", f"/models/{model}/timing/check", figures)


def test_typical_figures(daemon):
    for (model, name), expected in TYPICAL.items():
        found = timing(daemon, model, name).body
        assert [found[key] for key in FIGURES + SIGNALS] == expected, (model, name)


def test_every_mode_passes_its_own_limits(daemon):
    for model, name in all_inputs(daemon):
        mode = timing(daemon, model, name).body
        assert 49 < mode["refresh-rate"] < 61.5, mode
        assert check(daemon, model, mode) == {"ok": True, "input": name, "violations": []}


def test_every_node_compiles_to_the_same_figures(daemon, scratch):
    for model, name in all_inputs(daemon):
        node = timing(daemon, model, name, "dts")
        if "656" in name:
            assert node.status == 422 and "sync as codes" in node.body["detail"]
            continue
        built = subprocess.run(["dtc", "-o", scratch / "t.dtb", "-"], capture_output=True,
                               input=b"/dts-v1/; / { panel {" + node.body + b"}; };")
        assert (built.returncode, built.stderr) == (0, b"")
        queries = [part for key in FIGURES + SIGNALS for part in ("/panel/panel-timing", key)]
        values = subprocess.check_output(["fdtget", scratch / "t.dtb", *queries]).split()
        mode = timing(daemon, model, name).body
        assert [int(value) for value in values] == [mode[key] for key in FIGURES + SIGNALS]


def test_raspberry_pi_lines_and_modelines(daemon):
    lines = timing(daemon, "pd035qx2", "parallel-rgb", "rpi").body.decode().splitlines()
    assert [line.removeprefix("dtparam=") for line in lines if line[0] != "#"] == [
        "dtoverlay=vc4-kms-dpi-generic", "clock-frequency=6500000",
        "hactive=320,hfp=20,hsync=30,hbp=38", "vactive=240,vfp=4,vsync=4,vbp=14",
        "hsync-invert", "vsync-invert", "de-invert", "pixclk-invert", "rgb888"]
    assert b"pixclk-invert" not in timing(daemon, "tx09d200vm0bpa", "parallel-rgb", "rpi").body
    assert "parallel RGB only" in timing(daemon, "a030dw01", "ups051", "rpi").body["detail"]

    assert timing(daemon, "acx567akm", "rgb24", "modeline").body == (
        b'Modeline "320x480" 10.310 320 336 340 352 480 483 485 488 -hsync -vsync\n')
    assert timing(daemon, "pd050qx1", "ccir601-a-720", "modeline").body.endswith(
        b" 525 -hsync +vsync Interlace\n")


def test_a_panels_timing_follows_its_registers(daemon):
    daemon.panel().set(hsync_polarity="positive", clock_edge="falling", h_back_porch=50)
    mode = daemon.panel().get("/timing")
    assert (mode["hsync-active"], mode["pixelclk-active"]) == (1, 1)
    assert (mode["hsync-len"] + mode["hback-porch"], mode["hfront-porch"]) == (50, 38)


def test_the_check_names_each_broken_limit(daemon):
    host = timing(daemon, "acx567akm", "rgb24").body
    host.update({"clock-frequency": 12000000, "hback-porch": 1, "vsync-active": 1})
    result = check(daemon, "acx567akm", host)
    assert not result["ok"]
    assert sorted(violation["detail"] for violation in result["violations"]) == [
        "clock-frequency is 12000000, above the maximum of 11980000",
        "hback-porch is 1, below the minimum of 2",
        "htotal is 341, below the minimum of 344",
        "htotal is 341, not a multiple of 8",
        "refresh-rate is 72.112, above the maximum of 65",
        "vsync-active is 1, and the module is set up for 0",
    ]
    del host["hactive"]
    reply = daemon.request("POST", "/v1/models/acx567akm/timing/check", host)
    assert reply.status == 422 and "hactive is missing" in reply.body["detail"]


def judged(daemon, scratch, host):
    (scratch / "host.json").write_text(json.dumps(host))
    result = daemon.ctl("timing", "front", "--check", scratch / "host.json", "--json", check=False)
    return sorted(violation["figure"] for violation in json.loads(result.stdout)["violations"])


def test_a_panels_check_follows_its_registers(daemon, scratch):
    typical = daemon.panel().get("/timing")
    daemon.panel().set(hsync_polarity="positive")
    assert judged(daemon, scratch, daemon.panel().get("/timing")) == []
    assert judged(daemon, scratch, typical) == ["hsync-active"]


@pytest.mark.parametrize("change, figures", [
    ({"hsync-len": 0, "hback-porch": 68}, ["hsync-len"]),
    ({"vsync-len": 0, "vback-porch": 18}, ["vsync-len"]),
    ({"hback-porch": 8, "hfront-porch": 50}, ["hsync-len + hback-porch"]),
    ({"vback-porch": 13, "vfront-porch": 5}, ["vsync-len + vback-porch"]),
    ({"hsync-len": 2, "hback-porch": 66}, []),
])
def test_syncs_are_judged_where_the_chip_counts_from_them(daemon, scratch, change, figures):
    """Section 13, DEO, HBP and VBP: with DE alone they play no part."""
    host = daemon.panel().get("/timing") | change
    assert judged(daemon, scratch, host) == []
    daemon.panel().set(de_only=False)
    assert judged(daemon, scratch, host) == figures


def test_a_module_without_de_needs_its_own_start(daemon):
    host = timing(daemon, "a030dw01", "ups051").body | {"hback-porch": 99, "hfront-porch": 656}
    assert [each["detail"] for each in check(daemon, "a030dw01", host)["violations"]] == [
        "hsync-len + hback-porch is 100, and the module is set up for 70; change it, or the "
        "setting h_back_porch"]
