"""A search whose chip is reset, or whose drive is changed under it, gives no wrong result."""

import pytest

from glass import DRIVE, EVERYDAY, RARELY, UNLISTED, VCOMS, assert_vcom, force, lit, shows
from harness import wait_for

SEARCH = "/calibration/search"
STEP_VOLTS = {"pd035qx2": 0.0236, "pd050qx1": 0.01, "a030dw01": 0.02}


def begin(panel):
    return panel.daemon.call("POST", panel.path + SEARCH, {"meter": "external"})


def read_meter(panel):
    """A perfect meter. It sees the VCOM that is on the glass, whatever the search believes."""
    chip = panel.get("/sim")
    flicker = min(100, 0.5 + 40 * abs(chip["vcom"] - chip["best_vcom"]))
    return panel.request("POST", SEARCH + "/readings", {"flicker_percent": flicker})


def finish(panel):
    while (search := panel.get(SEARCH))["state"] == "awaiting-reading":
        if search["vcom"] is not None:
            assert panel.get("/sim")["vcom"] == pytest.approx(search["vcom"], abs=0.001)
        assert panel.get("/sim")["awake"]
        read_meter(panel)
    return search


def assert_best(panel, model, search, steps):
    assert search["state"] == "done", search
    assert search["vcom"] == pytest.approx(panel.get("/sim")["best_vcom"],
                                           abs=steps * STEP_VOLTS[model])
    assert_vcom(panel, search["vcom"])


def test_a_sensor_finds_the_best_vcom_of_a_chip_that_was_just_reset(start):
    panel = lit(start, "pd035qx2", refresh_interval_s=RARELY)
    panel.inject("esd")
    assert_best(panel, "pd035qx2", panel.request("POST", SEARCH).body, steps=3)


@pytest.mark.parametrize("model", VCOMS)
@pytest.mark.parametrize("moment", ["before", "during"])
def test_every_probe_is_on_the_glass_after_a_reset(start, model, moment):
    panel = lit(start, model, refresh_interval_s=RARELY)
    if moment == "before":
        panel.inject("esd")
        panel.request("POST", SEARCH, {"meter": "external"})
    else:
        begin(panel)
        chip = panel.get("/sim")
        panel.inject("esd")
        panel.request("POST", SEARCH + "/readings",
                      {"flicker_percent": 0.5 + 40 * abs(chip["vcom"] - chip["best_vcom"])})
    search = finish(panel)

    # A chip that can be read is found out and restarted, which may cost the search.
    if panel.get()["health"]["recoveries"] and search["state"] == "failed":
        assert panel.power("on")["calibration"]["state"] == "none"
        begin(panel)
        search = finish(panel)
    assert_best(panel, model, search, steps=1)
    wait_for(lambda: shows(panel))


CHANGES = [
    *[(model, {"input": DRIVE[model]["input"]}) for model in VCOMS],
    ("pd035qx2", {"drive_inversion": "frame"}),
    *[(model, "force") for model in VCOMS],
    *[(model, "default") for model in VCOMS],
]


@pytest.mark.parametrize("model, change", CHANGES, ids=str)
def test_a_change_of_the_drive_ends_a_search(start, model, change):
    panel = lit(start, model)
    panel.put("/calibration", {"vcom": VCOMS[model][0]})
    if change == "default":
        panel.set(**DRIVE[model])
    begin(panel)
    read_meter(panel)

    if change == "force":
        force(panel, UNLISTED, 0x12)
    elif change == "default":
        panel.put("/preset", {"name": "default"})
    else:
        panel.set(**change)
    search = panel.get(SEARCH)
    assert search["state"] == "failed" and search["error"]
    assert panel.get()["calibration"]["state"] == "stored"
    # An A030DW01 takes it at the next VSYNC.
    wait_for(lambda: panel.get("/sim")["vcom"] == VCOMS[model][0], timeout=5)
    assert_vcom(panel, VCOMS[model][0])


@pytest.mark.parametrize("model", VCOMS)
def test_an_everyday_setting_does_not_end_a_search(start, model):
    panel = lit(start, model)
    begin(panel)
    panel.set(**EVERYDAY[model])
    assert_best(panel, model, finish(panel), steps=1)
