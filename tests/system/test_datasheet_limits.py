"""Rules that a datasheet gives in a note, a heading or a sentence beside its tables."""

import pytest

from glass import force, lit, section, settings, standing_by
from harness import wait_for, word


def test_an_acx567akm_that_cannot_be_put_to_sleep_gets_120_ms_from_reset_to_power_off(start):
    panel = lit(start, "acx567akm")
    panel.inject("bus_error", count=1000)
    assert panel.request("PATCH", "/settings", {"flip_x": True}).status == 503
    wait_for(lambda: not panel.get("/sim")["powered"])
    events = panel.get("/trace?refresh=false")["events"]
    words = [word(event) for event in events]
    woken = words.index("029")
    reset = words.index("reset=0", woken)
    rail = next(i for i in range(woken, len(words)) if words[i] in ("vbatt=0", "vdd_18=0"))
    assert events[rail]["us"] - events[reset]["us"] >= 120_000


@pytest.mark.parametrize("video, lines", [
    ("ups051", 21), ("ups052-320", 24), ("ups052-360", 24), ("yuv640", 24), ("yuv720", 24)])
def test_pal_lengthens_an_a030dw01s_blanking_except_in_ups051(start, video, lines):
    """The heading of the third table under R6."""
    panel = standing_by(start, "a030dw01", input=video)
    assert panel.set(standard="pal")["settings"]["v_back_porch"] == lines
    assert panel.chip(6) & 0x1F == 0x15
    panel.set(v_back_porch=lines + 2)
    assert panel.chip(6) & 0x1F == 0x17


@pytest.mark.parametrize("method, path, body", [
    ("PATCH", "/settings", {"amplifier_power": "least"}),
    ("PATCH", "/settings?force=true", {"amplifier_power": "least"}),
    ("PATCH", "/settings?force=true", {"AP": {"code": 0}}),
    ("PUT", "/registers/R03h?force=true", {"value": "0x6060"}),
], ids=str)
def test_a_pd035qx2s_amplifiers_cannot_be_halted(front, method, path, body):
    for state in "on", "standby":
        front.power(state)
        front.wire()
        reply = front.request(method, path, body)
        assert reply.status == 422 and "amplifier_power" in reply.body["detail"]
        assert front.wire() == []
    force(front, 0x03, 0x6062)
    assert settings(front)["amplifier_power"] == "small"


def lamp_events(panel):
    return [(event["us"], event["backlight"]) for event in panel.get("/trace")["events"]
            if "backlight" in event and event["backlight"] > 0]


def test_a_pd050qx1s_lamp_is_struck_at_full_output_for_a_second_each_time(start):
    panel = standing_by(start, "pd050qx1")
    assert panel.put("/backlight", {"percent": 70})["backlight"]["output_percent"] == 0
    panel.power("on")
    wait_for(lambda: panel.get("/sim")["backlight"] == 70)
    panel.put("/backlight", {"percent": 0})
    panel.put("/backlight", {"percent": 60})
    wait_for(lambda: panel.get("/sim")["backlight"] == 60)

    times, levels = zip(*lamp_events(panel))
    assert levels == (100, 70, 100, 60)
    assert times[1] - times[0] >= 1_000_000 and times[3] - times[2] >= 1_000_000


@pytest.mark.parametrize("configured, least", [(None, 50), (65, 65)])
def test_a_pd050qx1s_lamp_keeps_its_least_current(start, configured, least):
    panel = lit(start, "pd050qx1", lamp_min_percent=configured)
    panel.put("/backlight", {"percent": 10})
    wait_for(lambda: panel.get("/sim")["backlight"] < 100)
    light = panel.get()["backlight"]
    assert (light["percent"], light["output_percent"]) == (10, least)

    panel.put("/backlight", {"percent": 90})
    panel.put("/backlight", {"percent": 0, "fade_ms": 200})
    wait_for(lambda: panel.get("/sim")["backlight"] == 0)
    assert min(level for _, level in lamp_events(panel)) == least


@pytest.mark.parametrize("least", [0, 20])
def test_a_board_may_allow_its_lamp_less(start, least):
    panel = start(section("pd050qx1", lamp_min_percent=least)).panel()
    panel.put("/backlight", {"percent": 10})
    wait_for(lambda: panel.get("/sim")["backlight"] == max(10, least))
