"""Commands from Home Assistant, changes made elsewhere, and commands that must do nothing."""

import pytest

from assistant import UNKNOWN
from harness import simulated, wait_for

BASE = "paneld/lobby/front"


def set_policy(panel, **keys):
    panel.daemon.call("PATCH", panel.path + "/policy", keys)


def save_preset(daemon, name, percent):
    daemon.put(f"/models/pd035qx2/presets/{name}", {"settings": {}, "backlight": percent})


def drain(screen):
    """Commands are taken in order, so all before this one have been dealt with."""
    seconds = int(screen["sleep-after"].state or 600000) + 1
    screen["sleep-after"].set(seconds)
    screen.shows(sleep_after=seconds)


def test_the_light_is_switched_and_dimmed(screen, front):
    for percent in 1, 100, 60:
        screen["light"].turn("on", percent)
        screen.shows(light=percent)
        assert front.get("/sim")["backlight"] == percent
    screen["light"].turn("off", transition=2)
    screen.shows(light="off")
    wait_for(lambda: front.get()["power"]["state"] == "standby")
    screen["light"].turn("on")
    screen.shows(light=60)
    assert front.get("/sim")["violations"] == []


def test_turning_on_at_a_level_never_flashes_the_old_one(screen, front):
    front.power("standby")
    front.wire()
    screen.shows(light="off")["light"].turn("on", 5)
    screen.shows(light=5)
    assert [word for word in front.wire() if word.startswith("light")] == ["light=5"]


def test_a_transition_fades_and_ends_at_its_level(screen, front):
    screen["light"].turn("on", 20, transition=60)
    wait_for(lambda: 20 < front.get("/sim")["backlight"] < 100)
    screen["light"].turn("on", 40, transition=0.3)
    screen.shows(light=40)
    wait_for(lambda: front.get("/sim")["backlight"] == 40)


def test_the_last_of_a_burst_wins(screen, front):
    for percent in range(1, 78):
        screen["light"].turn(*(("on", percent) if percent % 10 else ("off",)))
    drain(screen)
    screen.shows(light=77)
    wait_for(lambda: front.get("/sim")["backlight"] == 77)


def test_the_light_follows_changes_made_elsewhere(screen, front, daemon):
    for percent, shown in (35, 35), (0.2, 1), (0, "off"), (45, 45):
        front.put("/backlight", {"percent": percent})
        screen.shows(light=shown)
    for state in "blank", "standby", "off":
        front.power(state)
        screen.shows(light="off")
        front.power("on")
        screen.shows(light=45)
    daemon.put("/suspend", {"suspended": True})
    screen.shows(light="off", control="suspend")
    daemon.put("/suspend", {"suspended": False})
    screen.shows(light=45, control="request")

    front.put("/backlight", {"percent": 0})
    screen.shows(light="off")["light"].turn("on")
    screen.shows(light=45)


def test_a_touch_or_the_button_wakes_what_was_turned_off(screen, front):
    for wake in lambda: front.daemon.call("POST", front.path + "/activity"), screen["wake"].press:
        screen["light"].turn("off")
        screen.shows(light="off", control="hold")
        wake()
        screen.shows(light=100, control="request")


def test_a_screen_that_is_turned_on_goes_idle_again(assistant, screen, front):
    screen["dim-after"].set(1)
    screen.shows(dim_after=1, light=20, control="idle")
    screen["sleep-after"].set(2)
    screen.shows(sleep_after=2, light="off", control="idle")
    assistant.heard.clear()
    screen["light"].turn("on")
    assistant.until(lambda: any('"ON"' in text for _, text in assistant.heard))
    screen.shows(light="off", control="idle")

    for key in "dim-after", "sleep-after":
        screen[key].set(0)
    screen.shows(dim_after=0, sleep_after=0, light=100)
    set_policy(front, dim_after_s=604799.5, sleep_after_s=604800)
    screen.shows(dim_after=604799.5, sleep_after=604800)
    set_policy(front, dim_after_s=None)
    screen.shows(dim_after=0)


def test_out_of_hours_it_is_held_on_until_the_release(assistant, screen, front):
    set_policy(front, hours="off", trust_clock=True)
    screen.shows(light="off", control="hours")["light"].turn("on", 70)
    screen.shows(light=70, control="hold")
    control = front.get()["control"]
    assert control.pop("by") == "hold" and control["held"]
    assistant.until(lambda: screen["control"].attributes == control)
    screen["release"].press()
    screen.shows(light="off", control="hours")


def test_the_light_shows_the_level_that_the_policy_gives(screen, front):
    set_policy(front, ambient=[[0, 5], [50, 30]])
    front.put("/environment", {"lux": 50})
    screen.shows(light=30, control="ambient")
    set_policy(front, night_hours="24/7", night_percent=12, trust_clock=True)
    screen.shows(light=12, control="night")


def test_presets_are_offered_applied_and_followed(assistant, screen, front, daemon):
    save_preset(daemon, "night", 15)
    front.put("/preset", {"name": "night"})
    screen.shows(preset="night", light=15)
    front.put("/preset", {"name": "default"})
    screen.shows(preset="default", light=100)["preset"].select("night")
    screen.shows(preset="night", light=15)
    front.put("/backlight", {"percent": 50})
    screen.shows(preset=UNKNOWN)

    save_preset(daemon, "none", 25)
    daemon.call("DELETE", "/models/pd035qx2/presets/night")
    front.put("/preset", {"name": "none"})
    screen.shows(preset="none (preset)")
    assert sorted(screen["preset"].config["options"]) == ["default", "none (preset)"]

    save_preset(daemon, "new", 35)
    assistant.publish(f"{BASE}/preset/set", "new")
    screen.shows(preset="new", light=35)["preset"].select("none (preset)")
    screen.shows(preset="none (preset)", light=25)


def test_vcom_follows_a_calibration(screen, front):
    front.put("/calibration", {"vcom": 1.454})
    screen.shows(vcom=1.454)


def test_a_fault_is_a_problem_until_it_ends(assistant, screen, front):
    front.inject("video_loss")
    screen.shows(problem="on", light="off")
    assistant.until(lambda: "video" in (screen["problem"].attributes["error"] or ""))
    front.inject("video_restore")
    screen.shows(problem="off", light=100)
    assistant.until(lambda: screen["problem"].attributes == {"error": None, "warnings": []})


def test_a_sensor_that_fails_becomes_unknown_and_a_problem(assistant, kiosk, scratch):
    sensor = scratch / "lux"
    sensor.write_text("50\n")
    kiosk(simulated(light=sensor, **{"policy.ambient": [[0, 5], [50, 30]]}))
    screen = assistant.device().shows(lux=50, light=30, problem="off")
    sensor.unlink()
    screen.shows(lux=UNKNOWN, light=100, problem="on")
    sensor.write_text("0\n")
    screen.shows(lux=0, light=5, problem="off")


def test_a_refusal_is_logged_and_the_state_is_published_again(assistant, screen, bridge):
    screen["sleep-after"].set(600)
    screen.shows(sleep_after=600)
    assistant.heard.clear()
    screen["dim-after"].set(700)
    bridge.says("less than sleep_after_s")
    assistant.until(lambda: (f"{BASE}/dim-after", "0") in assistant.heard)


@pytest.mark.parametrize("key, payloads", [
    ("light", ["OFF", "[]", "{}", "null", '{"state": "OFF"', '{"state": "OFF"} x',
               '{"state": "TOGGLE"}', '{"state": false}', '{"state": "OFF", "flash": 2}',
               '{"state": "OFF"}\0x', '{"state": "OFF\\u0000"}', '{"state": "OFF"}' + " " * 241,
               b'{"state": "OFF\xff"}', '{"brightness": 5}', "[" * 200, "x" * 100000,
               *(f'{{"state": "ON", "brightness": {level}}}'
                 for level in ("0", "101", "-1", "5.5", '"5"', "true", "1e99", "NaN", 2**32 + 5)),
               *(f'{{"state": "ON", "brightness": 5, "transition": {seconds}}}'
                 for seconds in ("-1", "61", '"1"', "NaN", "1e999"))]),
    ("dim-after", ["-1", "604801", "60 s", "soon", "nan", "inf", "null", '"60"', "60\0", " ",
                   '60, "hours": "off"']),
    ("preset", ["nonesuch", "default\0", "../default", 'x", "name": "default', "a\nforged line"]),
    ("release", ["press?", "{}"]),
    ("wake", ["ON"]),
    ("vcom", ["1.5"]),
    ("nonesuch", ["PRESS"]),
])
def test_malformed_commands_are_dropped_and_logged_once(assistant, screen, bridge, front, key,
                                                        payloads):
    front.put("/backlight", {"percent": 50, "hold_s": 600})
    drain(screen)
    before = front.get()
    for payload in payloads:
        assistant.publish(f"{BASE}/{key}/set", payload)
        drain(screen)
        log = bridge.log
        assistant.publish(f"{BASE}/{key}/set", payload)
        drain(screen)
        assert bridge.log == log, payload
        status = front.get()
        for member in "power", "backlight", "control", "preset", "calibration":
            assert status[member] == before[member], payload
        assert front.get("/policy")["policy"]["dim_after_s"] is None, payload
    assert bridge.lines(key) and not bridge.lines("^forged")


def test_a_good_command_has_the_next_bad_one_logged_and_an_empty_one_never_is(assistant, screen,
                                                                              bridge):
    before = len(bridge.lines(""))
    for payload in "", "OFF", "OFF", '{"state": "ON", "brightness": 7}'.ljust(256), "", "OFF":
        assistant.publish(f"{BASE}/light/set", payload)
    drain(screen)
    screen.shows(light=7)
    assert len(bridge.lines("")) == before + 2


def test_a_retained_off_never_darkens_the_screen(assistant, broker, screen, bridge, front):
    assistant.publish(f"{BASE}/light/set", '{"state": "OFF"}', retain=True)
    drain(screen)
    assert len(bridge.lines("retained")) == 1

    # The broker restarts with that message stored, as one with persistence does.
    with bridge.paused():
        broker.stop()
        broker.start()
        assistant.restart(birth=False)
        assistant.publish(f"{BASE}/light/set", '{"state": "OFF"}', retain=True)
        assistant.catch_up()
    assistant.until(lambda: isinstance(screen.states().get("sleep-after"), float))
    drain(screen)
    assert front.get()["power"] == {"state": "on", "target": "on"}
    assert len(bridge.lines("retained")) == 1
