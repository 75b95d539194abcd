"""The policy on the real daemon: its API, its storage, and sensors on their threads."""

import datetime
import os
import signal
import subprocess

import pytest

from harness import simulated, wait_for
from test_observe import Stream

CLOSED = {"hours": "off", "trust_clock": True}
CURVE = [[0, 5], [50, 30], [1000, 100]]


def patch(panel, **keys):
    return panel.daemon.call("PATCH", panel.path + "/policy", keys)


def settles(panel, state, by):
    def probe():
        status = panel.get()
        return (status["power"]["state"], status["control"]["by"]) == (state, by) and status
    return wait_for(probe)


def shines(panel, percent):
    wait_for(lambda: panel.get()["backlight"]["output_percent"] == pytest.approx(percent, abs=0.01))


def test_without_a_policy_nothing_is_held(front):
    assert set(front.get("/policy")["policy"].values()) == {None}
    status = front.power("standby")
    assert status["control"] == {"by": "request", "until": None, "held": False,
                                 "reason": "In standby"}
    assert status["environment"] == {}
    front.daemon.restart()
    settles(front, "on", "request")


def test_users_keys_lie_over_the_configurations(start):
    front = start(simulated(**{"policy.dim_after_s": "600 s", "policy.ambient": CURVE,
                               "policy.hours": "Mo-Fr 07:00-19:00; Sa 09:00-14:00"})).panel()
    reply = patch(front, dim_after_s=900, hours="")
    assert reply["configured"] == {"dim_after_s": 600, "ambient": CURVE,
                                   "hours": "Mo-Fr 07:00-19:00; Sa 09:00-14:00"}
    front.daemon.restart(signal.SIGTERM)
    assert front.get("/policy") == reply and reply["policy"]["dim_after_s"] == 900
    assert patch(front, policy={"dim_after_s": None})["policy"]["dim_after_s"] == 600


@pytest.mark.parametrize("keys, message", [
    ({"hours": "Mo-Fr 07:00-19:00; Sa 09:00-14:70"}, "hours: "),
    ({"night_hours": 22}, "night_hours: this is no text"),
    ({"closed_state": "on"}, "closed_state: this is refused; allowed: off, standby, blank"),
    ({"dim_percent": 101}, "dim_percent is out of range"),
    ({"dim_after_s": "60"}, "dim_after_s is no number"),
    ({"dim_after_s": 700}, "less than sleep_after_s (600)"),
    ({"ambient": [[0, 5], [50, 30], [50, 40]]}, "ambient: point 3: 50 lx follows 50 lx"),
    ({"ambient": [[0, 0]]}, "ambient: point 1: a level of 0"),
    ({"ambient": [[0, 5, 1]]}, "point 1: this is no pair"),
    ({"derate_celsius": 70, "cutoff_celsius": 60}, "less than cutoff_celsius"),
    ({"trust_clock": 1}, "allowed: true, false"),
    ({"sleep_after": 5}, "nearest: sleep_after_s"),
])
def test_a_bad_policy_changes_nothing_and_names_the_place(front, keys, message):
    before = patch(front, sleep_after_s=600)
    reply = front.request("PATCH", "/policy", {"night_percent": 7, **keys})
    assert reply.status == 422 and message in reply.body["detail"]
    assert front.get("/policy") == before


def test_an_operator_may_set_all_but_the_heat_limits(front):
    daemon = front.daemon
    patch(front, cutoff_celsius=60)
    headers = {"Authorization": "Bearer " + daemon.ctl("token", "create", "o", "operator")
               .stdout.strip()}

    def status(body):
        return daemon.request("PATCH", f"/v1{front.path}/policy", body, headers).status

    assert status({"hours": "24/7"}) == 200
    assert status(front.get("/policy")) == 200
    for keys in {"cutoff_celsius": 90}, {"cutoff_celsius": None}, {"derate_celsius": 50}:
        assert status({"hours": "off", **keys}) == 403
    policy = front.get("/policy")["policy"]
    assert (policy["hours"], policy["cutoff_celsius"]) == ("24/7", 60)


def test_a_boot_out_of_hours_never_lights(front):
    patch(front, **CLOSED)
    front.daemon.restart()
    settles(front, "standby", "hours")
    assert not any(event.get("backlight") for event in front.get("/trace")["events"])


def test_a_hold_outlasts_a_crash(front):
    patch(front, **CLOSED)
    assert front.power("on")["control"]["by"] == "hold"
    front.daemon.get("/calibrations")  # behind the hold in the store's queue
    front.daemon.restart(signal.SIGKILL)
    settles(front, "on", "hold")
    assert not front.daemon.call("DELETE", front.path + "/hold")["control"]["held"]
    settles(front, "standby", "hours")


def test_a_saved_key_that_no_longer_fits_is_set_aside_alone(front):
    patch(front, dim_after_s=600, cutoff_celsius=60)
    front.daemon.config.write_text(simulated(**{"policy.sleep_after_s": 300}))
    front.daemon.restart()
    assert "dim_after_s (600) must be less" in front.get()["health"]["error"]
    for _ in range(2):
        front.put("/environment", {"celsius": 70})
    settles(front, "standby", "heat")


def test_the_preview_follows_daylight_saving(start, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Berlin")
    front = start(simulated(**{"policy.hours": "02:30-09:00"})).panel()
    preview = front.get("/policy/preview?from=2027-03-27T12:00:00+01:00&days=1")
    assert preview["changes"] == [{"at": "2027-03-28T01:00:00Z", "open": True},
                                  {"at": "2027-03-28T07:00:00Z", "open": False}]
    assert (preview["from"], preview["local_time"]) == ("2027-03-27T11:00:00Z", "12:00")
    assert len(front.get("/policy/preview?days=366")["changes"]) in range(730, 735)
    for query in "days=367", "days=0", "from=tomorrow", "from=45000", "hours=PH":
        assert front.request("GET", "/policy/preview?" + query).status == 422


def test_the_reason_names_the_day_in_the_kiosks_zone(start, monkeypatch):
    monkeypatch.setenv("TZ", "<+14>-14")
    day = datetime.datetime.now(datetime.timezone(datetime.timedelta(hours=14))) \
        + datetime.timedelta(days=3)
    front = start(simulated()).panel()
    patch(front, hours=f"{day:%a} 07:00-08:00", trust_clock=True)
    assert front.get()["control"]["reason"] == f"Closed until {day:%A} 07:00"


def test_heat_outranks_every_request(front):
    patch(front, derate_celsius=50, cutoff_celsius=60)
    for _ in range(2):
        front.put("/environment", {"celsius": 55})
    front.put("/backlight", {"percent": 100, "hold_s": 600})
    shines(front, 60)
    assert "heat" in front.request("POST", "/calibration/search").body["detail"]
    for _ in range(2):
        front.put("/environment", {"celsius": 61})
    for query in "", "?wait=false":
        reply = front.request("PUT", "/power" + query, {"state": "on", "hold_s": 600})
        assert reply.status == 409 and "too hot" in reply.body["detail"]
    assert "cut-off of 60" in settles(front, "standby", "heat")["health"]["error"]
    front.put("/calibration/trial", {"step": 1})
    assert "calibration" in front.request("PUT", "/power", {"state": "off"}).body["detail"]


def test_a_sensor_that_hangs_delays_nothing(start, scratch):
    """Opening a pipe blocks until this test writes to it."""
    sensor = scratch / "lux"
    os.mkfifo(sensor)
    front = start(simulated(light=sensor, **{"policy.ambient": CURVE})).panel()
    front.power("standby")
    assert front.power("on")["environment"] == {"lux": None}
    assert front.request("PUT", "/environment", {"lux": 3}).status == 409
    sensor.write_text("50\n")
    shines(front, 30)
    assert front.get()["control"]["by"] == "ambient"


def test_a_sensor_that_is_not_there_is_a_problem_and_no_fault(start):
    front = start(simulated(light="nonesuch", temperature="hwmon:nonesuch")).panel()
    problems = wait_for(lambda: len(found := front.daemon.get("/health")["problems"]) == 2
                        and found)
    assert "ambient light" in problems[0] and 'is "nonesuch"' in problems[1]
    settles(front, "on", "request")


def test_a_rehearsal_opens_no_sensor(start, scratch):
    (scratch / "lux").write_text("7")
    front = start(simulated(spi="/dev/spidev0.0", light=scratch / "lux"), "--simulate").panel()
    assert front.put("/environment", {"lux": 9})["environment"] == {"lux": 9}


def test_idling_and_readings_are_events_and_metrics_and_never_logged(front):
    stream = Stream(front.daemon)
    patch(front, ambient=CURVE, sleep_after_s=0.2, sleep_state="off")
    assert stream.until("policy")["policy"]["ambient"] == CURVE
    assert stream.until("control")["control"]["by"] == "idle"
    settles(front, "off", "idle")
    log = front.daemon.log
    front.put("/environment", {"lux": 50, "celsius": 31.5})
    assert stream.until("environment")["environment"] == {"lux": 50, "celsius": 31.5}
    front.daemon.call("POST", front.path + "/activity", {"keep_awake_s": 600})
    settles(front, "on", "ambient")
    stream.close()
    assert front.daemon.log == log

    text = front.daemon.request("GET", "/metrics").body
    subprocess.run(["promtool", "check", "metrics"], input=text, check=True)
    for line in ('control{panel="front",by="ambient"} 1', 'ambient_lux{panel="front"} 50',
                 'temperature_celsius{panel="front"} 31.5', 'held{panel="front"} 0'):
        assert "paneld_" + line in text.decode().splitlines()


def test_the_last_lit_level_comes_back(front):
    front.put("/backlight", {"percent": 40})
    assert front.put("/backlight", {"percent": 0})["backlight"]["last_lit_percent"] == 40
    assert front.put("/backlight", {"restore": True})["backlight"]["output_percent"] == 40


@pytest.mark.parametrize("blanks", [True, False])
def test_video_that_the_compositor_stops_is_no_problem(start, blanks):
    front = start(simulated(compositor_blanks=blanks, video_timeout_s=0)).panel()
    settles(front, "on", "request")
    front.inject("video_loss")
    assert settles(front, "standby", "request")["video_lost"]
    assert front.request("PUT", "/power", {"state": "on"}).status == 503
    assert (front.daemon.get("/health")["problems"] == []) == blanks
    front.inject("video_restore")
    settles(front, "on", "request")
