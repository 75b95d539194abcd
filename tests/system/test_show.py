"""What panelctl show decides before it draws. tests/kernel has the drawing."""

import pytest

from harness import simulated


@pytest.mark.parametrize("line, status, cause", [
    ("show front bars", 2, "allowed: card, flicker, grey"),
    ("show front card --for 0", 2, "seconds above 0"),
    ("show front card --for 3V", 2, "seconds above 0"),
    ("show front grey --inversion dot", 2, "is for flicker"),
    ("show back card", 1, "back"),
    ("show front card", 1, "front is simulated; to draw on an output of this machine"),
])
def test_refusals(daemon, line, status, cause):
    result = daemon.ctl(*line.split(), check=False)
    assert result.returncode == status and cause in result.stderr


def test_the_status_has_the_connector_if_one_is_configured(start):
    assert "connector" not in start(simulated("pd035qx2")).panel().get()
    daemon = start(simulated("pd035qx2", video="drm:DPI-1"))
    assert daemon.panel().get()["connector"] == "DPI-1"
