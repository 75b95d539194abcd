import pathlib
import shutil
import tempfile

import pytest

from harness import Daemon, simulated

Daemon.checks_replies = True


@pytest.fixture
def scratch():
    """Like tmp_path, but short enough for a socket's path."""
    path = pathlib.Path(tempfile.mkdtemp(prefix="paneld-"))
    yield path
    shutil.rmtree(path)


@pytest.fixture
def start(scratch):
    """Starts daemons. Each must end the test without a violation, and stop cleanly."""
    daemons = []

    def start_one(config=None, *args):
        daemons.append(Daemon(scratch / str(len(daemons)), config, args))
        return daemons[-1].start()

    yield start_one
    try:
        for daemon in daemons:
            if daemon.process.returncode is None:
                for panel in daemon.get("/panels")["panels"]:
                    if panel["simulated"]:
                        assert daemon.panel(panel["name"]).get("/sim")["violations"] == []
                daemon.stop()
    finally:
        for daemon in daemons:
            daemon.process.kill()


@pytest.fixture
def daemon(start):
    return start(simulated())


@pytest.fixture
def front(daemon):
    """A lit PD035QX2 with the serial A1."""
    panel = daemon.panel()
    panel.power("on")
    panel.wire()
    return panel
