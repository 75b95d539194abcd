"""Every module file that paneld ships."""
import re

import pytest

from harness import SOURCE, simulated

FILES = {path.stem: path.read_text() for path in sorted((SOURCE / "models").glob("*.panel"))}

# Register, volts at code 0 and volts a code, from the datasheets. The ILI9806E's is not published.
VCOM = {"st7701s": ("11:B1", 0.1, 0.0125), "nv3052c": ("01:3A", -0.1875, -0.0125),
        "ili9806e": ("01:53", None, None)}


def values(name, key):
    return re.findall(rf"^{key} = (.*)", FILES[name], re.MULTILINE)


def nine_bit_frame(command):
    first, *parameters = bytes.fromhex(command)
    for parameter in parameters:
        first = first << 9 | 0x100 | parameter
    return first


def test_the_page_has_each_modules_figures(daemon):
    page = (SOURCE / "docs/catalogue.md").read_text()
    rows = re.findall(r"^\| `(.*)` \| .* \| (\d+) x (\d+) \| `(.*)` \| ([\d.]+)(, ours)? \| (\d+) ",
                      page, re.MULTILINE)
    assert len(rows) >= 10 and sorted(row[0] for row in rows) == sorted(FILES)
    for name, width, height, controller, clock, ours, rate in rows:
        model, timing = daemon.get(f"/models/{name}"), daemon.get(f"/models/{name}/timing")
        assert (int(width), int(height)) == (timing["hactive"], timing["vactive"]), name
        assert float(clock) == round(timing["clock-frequency"] / 1e6, 1), name
        assert int(rate) == round(timing["refresh-rate"]), name
        assert controller == model["controller"], name
        notes = " ".join(model["notes"])
        assert values(name, "source") and "not been tried on glass" in notes, name
        assert bool(ours) == ("clock is ours" in notes), name


@pytest.mark.parametrize("name", FILES)
def test_a_module_lights_and_keeps_a_calibration(start, name):
    panel = start(simulated(name, start="off")).panel()
    panel.power("on")
    sent = (int(event["tx"], 16) for event in panel.get("/trace")["events"] if "tx" in event)
    for command in re.findall(r"^send = (.*)", FILES[name].partition("[sleep]")[0], re.MULTILINE):
        assert nine_bit_frame(command) in sent, f"{command} is missing or out of order"

    register, offset, step = VCOM[values(name, "controller")[0]]
    code = int(panel.get("/sim")["registers"][register], 16) + 3
    record = panel.put("/calibration", {"vcom_code": code})
    assert record["vcom"] == (step and pytest.approx(offset + step * code, abs=0.001))

    panel.power("off")
    panel.power("on")
    status, chip = panel.get(), panel.get("/sim")
    assert (status["power"]["state"], status["calibration"]["state"]) == ("on", "stored")
    assert int(chip["registers"][register], 16) == code
    assert chip["violations"] == []
