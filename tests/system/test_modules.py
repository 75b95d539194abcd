import os
import re

import pytest

from harness import SOURCE, simulated, wait_for

MODELS = ["pd035qx2", "pd050qx1", "a030dw01", "acx567akm", "tx09d200vm0bpa"]


def test_the_gamma_ladder(front):
    ladder = front.get("/gamma")
    positive, negative = ladder["positive"], ladder["negative"]
    assert [round(volts, 3) for volts in (positive[0], positive[63])] == [4.450, 0.552]
    assert [round(volts, 3) for volts in (negative[0], negative[63])] == [0.552, 4.450]
    assert positive == sorted(set(positive), reverse=True) and negative == sorted(set(negative))
    assert len(positive) == len(negative) == 64

    # Tables 14.5 to 14.7 by hand, with PRN0 = 8R, PRN1 = 4R: the ladder is 157R.
    front.set(PRN0=8, PRN1=4)
    negative = front.get("/gamma")["negative"]
    v8, v20 = (4.71 * (1 - above / 157) for above in (8 + 87 + 8, 8 + 68 + 8))
    assert negative[8] == pytest.approx(v8, abs=1e-4)
    assert negative[13] == pytest.approx(v8 + (v20 - v8) * 924 / 1767, abs=1e-4)
    assert negative[1] == pytest.approx(4.71 * (1 - (8 + 115 + 12) / 157), abs=1e-4)
    assert front.get("/gamma")["positive"] == positive


def test_diagnostics(start):
    daemon = start(simulated("acx567akm") + simulated(name="blind")
                   + simulated(name="wired", readback="yes") + simulated("tx09d200vm0bpa", "tx"))
    panel = daemon.panel()
    panel.power("on")
    panel.inject("parity_error", count=200)
    found = panel.get("/diagnostics")
    assert (found["id1"], found["parity_overflow"]) == (0x10, True)
    assert found["id2"] >= 0x80 and found["first_pixel_green"] > 0
    panel.inject("parity_error", count=3)
    found = panel.get("/diagnostics")
    assert (found["parity_errors"], found["parity_overflow"]) == (3, False)

    assert daemon.panel("blind").get("/diagnostics") == {"readable": False}
    daemon.panel("wired").power("on")
    wait_for(lambda: 0 < daemon.panel("wired").get("/diagnostics")["scan_line"] < 240)
    daemon.panel("tx").power("standby")
    assert daemon.panel("tx").get("/diagnostics") == {"readable": True, "id1": 0}
    assert daemon.panel("tx").get()["health"]["readback"] is False


def test_a_reset_chip_is_found_restored_and_counted(start):
    panel = start(simulated("acx567akm", refresh_interval_s=0.2)).panel()
    panel.power("on")
    assert panel.put("/preset", {"name": "cabc-still"})["written"] == "verified"
    panel.inject("esd")
    wait_for(lambda: panel.get("/sim")["picture"]["shown"] and panel.get()["backlight"]["lit"])
    assert panel.chip(0x55) == 2 and panel.get()["health"]["recoveries"] == 1


def test_every_built_in_preset_applies(start):
    daemon = start(None, "--simulate")
    for model in MODELS:
        for preset in daemon.get(f"/models/{model}/presets")["presets"]:
            panel = daemon.panel(model)
            panel.put("/preset", {"name": preset["name"]})
            assert preset["settings"].items() <= panel.get("/settings")["settings"].items()


def allowed(setting):
    if setting["type"] == "boolean":
        return "true, false"
    if setting["type"] == "choice":
        return ", ".join(f"`{choice}`" for choice in setting["choices"])
    if "values" in setting and len(setting["values"]) <= 4:
        text = ", ".join(str(value) for value in sorted(setting["values"]))
    else:
        text = f"{setting['min']} to {setting['max']}"
    return f"{text} {setting['unit']}".strip()


def place(bits):
    span = bits["high"] if bits["high"] == bits["low"] else f"{bits['high']}:{bits['low']}"
    return f"`{bits['name']}` {bits['register']}[{span}]"


def settings_table(model):
    rows = ["| Setting | Bits | Values | Default | Group | Meaning |", "|---" * 6 + "|"]
    for setting in model["settings"]:
        cells = [f"`{setting['name']}`", ", ".join(map(place, setting["bits"])), allowed(setting),
                 str(setting["default"]).lower(), setting["group"], setting["description"]]
        rows.append("| " + " | ".join(cells) + " |")
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize("name", MODELS)
def test_the_settings_table_in_the_docs_is_the_models(daemon, name):
    """With PANELD_UPDATE_DOCS=1 this writes the table."""
    page = SOURCE / "docs" / "modules" / f"{name}.md"
    table = settings_table(daemon.get(f"/models/{name}"))
    text, count = re.subn(r"(<!-- generated -->\n).*(<!-- end -->)",
                          lambda match: match[1] + table + match[2], page.read_text(), flags=re.S)
    if os.environ.get("PANELD_UPDATE_DOCS"):
        page.write_text(text)
    assert count == 1 and page.read_text() == text
