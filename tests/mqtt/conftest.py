import contextlib
import itertools
import pathlib
import re
import subprocess
import tempfile

import pytest

from assistant import Assistant
from bridge import PROGRAM, Bridge
from broker import Broker, reserve_port
from harness import Daemon, simulated


@pytest.fixture
def scratch():
    """Like tmp_path, but short enough for a socket's path."""
    with tempfile.TemporaryDirectory(prefix="paneld-") as path:
        yield pathlib.Path(path)


@pytest.fixture
def stopped_broker(scratch):
    with contextlib.closing(Broker(scratch / "broker")) as broker:
        yield broker


@pytest.fixture
def broker(stopped_broker):
    return stopped_broker.start()


@pytest.fixture
def listener():
    """A port that takes connections, and says nothing unless the test does."""
    with reserve_port() as server:
        server.listen()
        server.settimeout(20)
        yield server


@pytest.fixture
def assistant(broker):
    with contextlib.closing(Assistant(broker)) as assistant:
        yield assistant


@pytest.fixture
def launch(scratch):
    """Starts daemons and bridges. Each must stop cleanly at the end; a failure shows their logs."""
    numbers = itertools.count()

    def finish(program):
        try:
            if program.process.returncode is None:
                program.stop()
        finally:
            program.process.kill()
            print(program.log)

    with contextlib.ExitStack() as stack:
        def launch_one(kind, *args, **keys):
            program = kind(scratch / str(next(numbers)), *args, **keys)
            stack.callback(finish, program)
            return program.start()

        yield launch_one


@pytest.fixture
def daemon(launch):
    return launch(Daemon, simulated())


@pytest.fixture
def front(daemon):
    """The panel, as the daemon has it."""
    return daemon.panel()


@pytest.fixture
def bridge(assistant, broker, daemon, launch):
    return launch(Bridge, broker.url, daemon.url)


@pytest.fixture
def screen(assistant, bridge):
    """The panel, as Home Assistant shows it."""
    return assistant.device().shows(light=100, dim_after=0, sleep_after=0, control="request",
                                    problem="off")


@pytest.fixture
def kiosk(assistant, broker, launch):
    """Starts a daemon of the test's own design, and its bridge."""
    def start(config, *args, name="lobby"):
        daemon = launch(Daemon, config, args)
        return daemon, launch(Bridge, broker.url, daemon.url, kiosk=name)
    return start


@pytest.fixture(scope="session")
def resolver(tmp_path_factory):
    """The environment for resolver.c. A sanitizer's run-time library insists on being the first."""
    mock = str(tmp_path_factory.mktemp("resolver") / "resolver.so")
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", mock,
                    pathlib.Path(__file__).with_name("resolver.c")], check=True)
    libraries = subprocess.check_output(["ldd", PROGRAM], text=True)
    return {"LD_PRELOAD": ":".join([*re.findall(r"/\S*/lib[at]san\.so\S*", libraries), mock])}
