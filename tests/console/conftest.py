import pathlib
import socket
import tempfile

import pytest

from browser import Console, launch
from harness import Daemon, simulated


@pytest.fixture(scope="session")
def driver():
    with launch() as chromium:
        yield chromium


@pytest.fixture
def config():
    """Tests override this by a parameter of the same name."""
    return simulated()


@pytest.fixture
def daemon(config):
    """It keeps its port over a restart. Its panel "front" is lit."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    with tempfile.TemporaryDirectory(prefix="paneld-") as path:
        daemon = Daemon(pathlib.Path(path), config, ["--listen", address])
        try:
            daemon.start().panel().power("on")
            yield daemon
            assert daemon.panel().get("/sim")["violations"] == []
            daemon.stop()
        finally:
            daemon.process.kill()


@pytest.fixture
def front(daemon):
    return daemon.panel()


@pytest.fixture
def console(driver, daemon):
    """Each test must end without a script error or a breach of the content security policy."""
    console = Console(driver)
    console.emulate(1280, 900)
    yield console
    driver.get("about:blank")
    assert console.complaints() == []
