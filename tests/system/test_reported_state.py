"""What the status, health, a record and a backup say is so."""

import signal

import pytest

from glass import (EVERYDAY, MODELS, UNLISTED, VCOMS, assert_vcom, force, holds, restart, section,
                   settings, standing_by)
from harness import wait_for


def suspension(daemon):
    return [report["suspended"]
            for report in (daemon.get("/health"), *daemon.get("/panels")["panels"])]


def test_suspension_shows_in_health_and_in_every_status(start):
    daemon = start("".join(section(model, model, start="off") for model in MODELS))
    for suspended in False, True, False:
        daemon.put("/suspend", {"suspended": suspended})
        assert suspension(daemon) == [suspended] * 6
        assert daemon.get("/health")["status"] == "ok"


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, signal.SIGUSR2],
                         ids=lambda how: how.name)
@pytest.mark.parametrize("under_systemd", [False, True])
def test_suspension_outlasts_the_daemon(start, scratch, monkeypatch, how, under_systemd):
    monkeypatch.delenv("RUNTIME_DIRECTORY", raising=False)
    if under_systemd:
        monkeypatch.setenv("RUNTIME_DIRECTORY", str(scratch))
    daemon = start(section("pd035qx2"))
    panel = daemon.panel()
    daemon.put("/suspend", {"suspended": True})
    daemon.restart(how)
    # The database has been read once this is answered, and that is all that a start waits for.
    assert panel.put("/module", {"serial": "A1"})["power"]["state"] == "off"
    assert "vdd=1" not in panel.wire()
    assert suspension(daemon) == [True, True]

    daemon.put("/suspend", {"suspended": False})
    wait_for(lambda: panel.get()["backlight"]["lit"])
    daemon.restart(how)
    assert suspension(daemon) == [False, False]


def test_suspension_ends_with_the_boot(start, scratch, monkeypatch):
    def boot(name):
        (scratch / name).mkdir()
        monkeypatch.setenv("RUNTIME_DIRECTORY", str(scratch / name))

    boot("first")
    daemon = start(section("pd035qx2"))
    daemon.put("/suspend", {"suspended": True})
    boot("second")
    daemon.restart(signal.SIGKILL)
    wait_for(lambda: daemon.panel().get()["backlight"]["lit"])


@pytest.mark.parametrize("model, address, value", [
    *[(model, UNLISTED, 0x12) for model in MODELS],
    ("pd035qx2", 0x02, 0x0201), ("pd050qx1", 0x02, 0x40), ("a030dw01", 0x08, 0x01),
    ("acx567akm", 0x3A, 0x77), ("tx09d200vm0bpa", 0x3A, 0x77),
])
def test_a_forced_write_ends_the_presets_name(start, model, address, value):
    panel = start(section(model, start="off")).panel()
    panel.daemon.put(f"/models/{model}/presets/day", {"settings": EVERYDAY[model]})
    panel.put("/preset", {"name": "day"})
    panel.set(**EVERYDAY[model])
    assert panel.get()["preset"] == "day"
    force(panel, address, value)
    assert panel.get()["preset"] is None
    assert restart(panel, state="off")["preset"] is None


@pytest.mark.parametrize("model", VCOMS)
def test_two_panels_that_name_one_module_agree_and_are_warned_of(start, model):
    daemon = start(section(model) + section(model, "back", serial="B2")
                   + section("acx567akm", "side", start="off"))
    front, back = daemon.panel(), daemon.panel("back")
    for panel in front, back:
        panel.power("on")
    back.put("/module", {"serial": "A1"})
    for saver, volts in zip((front, back), VCOMS[model]):
        saver.put("/calibration", {"vcom": volts})
        for panel in front, back:
            wait_for(lambda: panel.get("/sim")["vcom"] == volts, timeout=5)
            assert_vcom(panel, volts)

    report = daemon.get("/health")
    assert report["status"] == "ok"
    # A module of another model may have the same serial.
    assert [warning.partition(":")[0] for warning in report["warnings"]] == [
        "panel front", "panel back"]
    assert "back" in front.get()["health"]["warnings"][0]
    assert "front" in back.get()["health"]["warnings"][0]
    back.put("/module", {"serial": "B2"})
    assert daemon.get("/health")["warnings"] == front.get()["health"]["warnings"] == []


def test_a_record_knows_the_inversion_that_it_was_measured_under(start):
    panel = standing_by(start, "pd035qx2")
    for measured, other in ("line", "frame"), ("frame", "line"):
        record = panel.put("/calibration", {"vcom": 1.454})
        assert record["measured_under"] == {"drive_inversion": measured}
        assert panel.get()["health"]["warnings"] == []
        panel.set(drive_inversion=other)
        warning, = restart(panel)["health"]["warnings"]
        assert measured in warning
        assert holds(panel.daemon.get("/health"),
                     {"status": "ok", "warnings": [f"panel front: {warning}"]})


@pytest.mark.parametrize("model", MODELS)
def test_a_backup_has_what_was_set_just_before_it(start, scratch, model):
    daemon = start(section(model, start="off"))
    panel = daemon.panel()
    panel.set(**EVERYDAY[model])
    panel.put("/backlight", {"percent": 60})
    (scratch / "backup").write_bytes(daemon.get("/backup"))
    panel.put("/preset", {"name": "default"})

    daemon.stop()
    result = daemon.run("--restore", scratch / "backup", "--state-dir", daemon.database.parent)
    assert result.returncode == 0, result.stderr
    daemon.start()
    assert panel.put("/module", {"serial": "A1"})["backlight"]["percent"] == 60
    assert holds(settings(panel), EVERYDAY[model])
