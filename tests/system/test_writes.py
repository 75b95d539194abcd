import pytest

from harness import simulated, wait_for


@pytest.mark.parametrize("name, value", [
    ("R0Ah", "0x400A"), ("r0ah", "400ah"), ("0x0A", 0x400A), ("0xa", "16394"),
])
def test_register_names_and_values(front, name, value):
    reply = front.put(f"/registers/{name}", {"value": value})
    assert (reply["name"], reply["value"], reply["written"]) == ("R0Ah", "0x400a", "sent")
    assert front.wire() == ["70000A", "72400A"]
    assert front.get("/settings")["settings"]["contrast"] == 1.25


def test_direct_writes_are_always_sent_and_in_order(front):
    front.daemon.call("PATCH", front.path + "/registers", {"R0Ah": "0x4008", "R03h": "0x6064"})
    assert front.wire() == ["70000A", "724008", "700003", "726064"]


def test_the_reply_says_which_step_was_taken(front):
    assert front.set(contrast=1.3)["settings"]["contrast"] == 1.25
    fields = front.get("/registers/R0Ah")["fields"]
    assert {field["name"]: field["code"] for field in fields} == {"BR": 0x40, "CON": 10}
    front.power("off")
    assert front.set(contrast=2)["written"] == "pending"


def test_a_vendors_init_list_needs_force_and_is_kept(front):
    vendor = {"R04h": "04C7h", "R05h": "A884h", "0x08": "00CEh", "R0Eh": "1200h"}
    assert front.request("PATCH", "/registers", vendor).status == 422
    assert front.request("PATCH", "/registers?force=true", vendor).status == 200
    front.put("/calibration", {})
    front.daemon.restart()
    front.power("on")
    assert [front.chip(a) for a in (0x04, 0x05, 0x08, 0x0E)] == [0x04C7, 0xA884, 0x00CE, 0x1200]

    front.put("/preset", {"name": "default"})
    assert [front.chip(a) for a in (0x04, 0x05, 0x0E)] == [0x0447, 0xB4C4, 0x3200]
    assert front.request("GET", "/registers/0x08").status == 404


def test_reading_the_chip(start):
    daemon = start(simulated() + simulated(name="wired", readback="yes"))
    refused = daemon.panel().request("GET", "/registers/R0Ah?from=panel")
    assert refused.status == 409 and "readback = yes" in refused.body["detail"]

    wired = daemon.panel("wired")
    wired.power("on")
    assert wired.set(contrast=2)["written"] == "verified"
    wired.inject("esd")
    assert wired.get("/registers/R03h?from=panel")["value"] == "0x6364"
    assert wired.get("/registers/R03h")["value"] == "0x6064"
    wired.power("off")
    assert wired.request("GET", "/registers/R0Ah?from=panel").status == 409


def test_presets(front):
    daemon, night = front.daemon, "/models/pd035qx2/presets/night"
    body = {"settings": {"CON": 0.8, "flip_x": True}, "backlight": 40}
    created = daemon.request("PUT", "/v1" + night, body)
    assert created.status == 201
    assert created.body["settings"] == {"contrast": 0.75, "flip_x": True}
    assert daemon.request("PUT", "/v1" + night, body).status == 200

    front.set(vcom=1.454)
    status = front.put("/preset", {"name": "night"})
    assert (status["preset"], status["backlight"]["percent"]) == ("night", 40)
    assert (front.chip(0x0A), front.chip(0x01)) == (0x4006, 0x2300)

    copy = daemon.put("/models/pd035qx2/presets/copy", {"from_panel": "front"})
    assert copy["settings"]["contrast"] == 0.75 and "vcom" not in copy["settings"]
    front.set(brightness=2)
    assert front.get()["preset"] is None
    front.put("/preset", {"name": "default"})
    assert (front.chip(0x0A), front.chip(0x01), front.chip(0x1E)) == (0x4008, 0x6300, 0x00F3)
    front.put("/preset", {"name": "copy"})
    assert front.chip(0x0A) == 0x4006

    assert daemon.request("DELETE", "/v1" + night).status == 204
    names = [preset["name"] for preset in daemon.get("/models/pd035qx2/presets")["presets"]]
    assert names == ["default", "copy"]


def test_the_default_preset_keeps_the_configured_input(start):
    panel = start(simulated(input="serial-rgb")).panel()
    panel.power("on")
    panel.set(input="parallel-rgb")
    panel.put("/preset", {"name": "default"})
    assert panel.chip(0x04) == 0x044F


def test_the_periodic_check_does_not_push_writes_out_of_the_trace(start):
    panel = start(simulated(refresh_interval_s=0.1)).panel()
    panel.power("on")
    wait_for(lambda: panel.get("/trace?last=1")["events"][0]["seq"] > 900)
    assert "vdd=1" in panel.wire()
    numbers = [event["seq"] for event in panel.get("/trace")["events"]]
    assert numbers == sorted(set(numbers))
