import http.client
import subprocess

import pytest

from harness import PANELD, SOURCE, simulated

REAL = "[panel front]\nmodel = pd035qx2\nspi = /dev/spidev0.0\n"


def run(*args):
    return subprocess.run([PANELD, *args], capture_output=True, text=True, timeout=30)


def check(scratch, content, *args):
    path = scratch / "paneld.conf"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return run("--check-config", "--config", path, *args)


def test_help_version_and_usage():
    assert "--check-config" in run("--help").stdout
    assert run("--version").stdout.startswith("paneld 0.")
    assert run("--frobnicate").returncode == 2
    assert "allowed: pd035qx2" in run("--simulate=lcd").stderr


def test_the_sample_configuration_is_valid():
    assert run("--check-config", "--config", SOURCE / "systemd/paneld.conf").returncode == 0


@pytest.mark.parametrize("content, message", [
    (REAL + "colour = red", ":4: colour: unknown key; allowed: model, serial"),
    (REAL + "line.vgg = X", "line.shut"),
    (REAL + "start = maybe", ":4: start: unknown power state \"maybe\"; allowed: off, standby"),
    (REAL + "model = pd035qx2", ":4: model: already given on line 2"),
    (REAL + "serial =", ":4: serial: has no value"),
    (REAL + "spi_hz = 30000000", "50000 to 20000000"),
    (REAL + "hours = 24/7", "nearest: policy.hours"),
    (REAL + "policy.hour = 24/7", ':4: policy.hour: unknown key "hour"; nearest: hours'),
    (REAL + "policy.hours = Mo-Fr 07:00-19:00 ; Sa 09:00-14:00", "drop the rules behind it"),
    (REAL + "policy.hours = PH off", ":4: policy.hours: "),
    (REAL + "policy.dim_after_s = soon", "allowed: a number from 0 to 604800"),
    (REAL + "policy.ambient = 0:5", "such as [[0, 5]"),
    (REAL + "policy.sleep_after_s = 5\npolicy.dim_after_s = 9", ":5: policy.dim_after_s: "),
    (REAL + "backlight_min = 60\nbacklight_max = 50", "less than backlight_max, which is 50"),
    (REAL + "backlight_curve = gamma", "allowed: linear, perceptual"),
    (REAL + "touch = /dev/input/event3", "changes between boots"),
    (REAL + "line.reset = X\npresence = X", "uses this line already"),
    (REAL + "spi_mode = 1", "allowed: 0, 3"),
    (REAL + "readback = perhaps", "allowed: yes, no"),
    (REAL + "input = hdmi", "allowed: parallel-rgb"),
    (REAL + "backlight = lamp", "gpio:"),
    (REAL + "line.vdd = A,inverted", "allowed: active-low"),
    (REAL + "line.vdd = /dev/gpiochip0:3", "CHIP-LABEL:OFFSET"),
    (REAL + "line.vdd = A\nline.shut = A", ":5: line.shut: panel front uses this line"),
    (REAL + "backlight = panel", "class:NAME, none"),
    (REAL + "backlight = pwm:0", "DEVICE:CHANNEL"),
    (REAL + "dac = iio:mcp4922:0", "has no VCOM pin"),
    (REAL.replace("pd035qx2", "pd050qx1") + "dac = iio:mcp4922:0", ":4: dac: needs dac_max"),
    (simulated(backlight="class:lcd") + REAL.replace("front", "back") + "backlight = class:lcd",
     "backlight: panel front has this channel"),
    (REAL + "video = hdmi", "allowed: assumed, gpio:LINE, drm:CONNECTOR"),
    (REAL + "line.sck = A", "is for spi = gpio"),
    ("[panel p]\nmodel = pd035qx2\nspi = gpio\nline.sck = A", ":3: spi: gpio needs line.sck"),
    (REAL.replace("pd035qx2", "tx09d200vm0bpa") + "spi_words = packed", "set spi = gpio"),
    (REAL.replace("pd035qx2", "tx09d200vm0bpa") + "backlight_hz = 200", "1000 to 10000"),
    (REAL.replace("pd035qx2", "pd050qx1") + "readback = yes", "cannot be read"),
    (REAL + "nonsense", ":4: cannot read this line"),
    (REAL + "serial = " + "x" * 300, ":4: the line is too long"),
    (REAL + REAL, ":4: [panel front]: there is already a panel named front"),
    (REAL + REAL.replace("front", "back"), ":6: spi: panel front has this device"),
    ("[panel front]\n", ":1: [panel front]: model is missing; allowed: pd035qx2"),
    ("[panel front]\nmodel = lcd", ":2: model: unknown model \"lcd\"; allowed: pd035qx2"),
    ("[panel front]\nmodel = pd035qx2", "spi is missing"),
    ("[panel a/b]", "no panel name"),
    ("[daemon]\nallow_origin = *", "is no origin"),
    ("[daemon]\nallow_origin = http://kiosk/", "with no path"),
    ("[daemon]\nlisten = unix:/a\nlisten = unix:/a", ":3: listen: unix:/a is given twice"),
    (REAL + 'serial = "A ;1"', ":4: serial: the quote is not closed"),
    (REAL + "line.vdd = gpiochip0:3", "CHIP-LABEL:OFFSET"),
    (REAL + "line.vdd = 0:3", "CHIP-LABEL:OFFSET"),
    (REAL + "refresh_interval_s = 0.01", "from 0.1 to 3600, or 0"),
    ("[display]", ":1: [display]: unknown section"),
    ("model = pd035qx2", ":1: model: stands before any section"),
    ("[daemon]\nlisten = 8235", ":2: listen: \"8235\" is no address"),
], ids=lambda value: value[-24:])
def test_a_mistake_is_named_with_its_place(scratch, content, message):
    result = check(scratch, content)
    assert result.returncode == 1
    assert str(scratch / "paneld.conf") in result.stderr
    assert message in result.stderr


@pytest.mark.parametrize("encode", [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.replace("\n", "\r\n").encode(),
    lambda text: text.replace("\n", "\n\t").encode(),
    lambda text: text.replace("\n", "  ; why\n").encode(),
    lambda text: text.replace("\n", "  # why\n").encode(),
    lambda text: text.replace("007", '"007"').replace("model", "Model").encode(),
])
def test_files_as_editors_save_them(scratch, encode):
    result = check(scratch, encode(REAL + "serial = 007\n"))
    assert "panel front: pd035qx2, serial 007, starts on" in result.stdout, result.stderr


@pytest.mark.parametrize("address", ["0.0.0.0:8235", "[::]:8235", "tls:127.0.0.1:8235"])
def test_a_tls_listener_needs_no_configured_certificate(scratch, address):
    result = check(scratch, simulated(), "--listen", address, "--state-dir", scratch / "state")
    assert result.returncode == 0 and not (scratch / "state").exists()


def test_hours_that_may_not_be_meant_draw_a_warning(scratch):
    result = check(scratch, REAL + "policy.hours = Mo-Fr 9:00-5:00")
    assert result.returncode == 0 and "runs overnight" in result.stderr


def test_a_missing_certificate_names_its_keys(scratch):
    result = check(scratch, "[daemon]\ntls_certificate = /no\ntls_key = /no\n" + simulated())
    assert result.returncode == 1 and "tls_certificate and tls_key: /no: No such" in result.stderr


@pytest.mark.parametrize("scheme, port", [("http", 80), ("https", 443)])
def test_an_origin_may_have_the_port_that_browsers_leave_out(start, scheme, port):
    daemon = start(f"[daemon]\nallow_origin = {scheme}://shop.example:{port}\n" + simulated())
    origin = {"Origin": f"{scheme}://shop.example"}
    assert daemon.request("GET", "/v1/health", headers=origin).status == 200


def test_loopback_serves_simulated_panels(start):
    daemon = start(REAL, "--simulate", "--listen", "127.0.0.1:0")
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port)
    assert daemon.request("GET", "/v1/panels/front", connection=connection).body["simulated"]
    connection.close()
