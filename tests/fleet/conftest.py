import contextlib
import pathlib
import tempfile

import pytest

from cluster import Cluster
from harness import Daemon, simulated


@contextlib.contextmanager
def short_directory():
    """Short enough for a socket's path."""
    with tempfile.TemporaryDirectory(prefix="paneld-") as path:
        yield pathlib.Path(path)


@pytest.fixture
def scratch():
    with short_directory() as path:
        yield path


@pytest.fixture(scope="session")
def template():
    """A stopped cluster with the schema, the kiosks a and b, and a reader."""
    with short_directory() as path:
        cluster = Cluster(path / "pg")
        try:
            cluster.create().run("owner", "init")
            cluster.enrol("a", "b")
            cluster.enrol("reader", group="paneld_reader")
        finally:
            cluster.stop()
        yield cluster


@pytest.fixture
def copy_cluster(scratch):
    """Copies a stopped cluster."""
    with contextlib.ExitStack() as stack:
        def copy(name, source):
            cluster = Cluster(scratch / name).copy_from(source)
            stack.callback(cluster.stop)
            return cluster

        yield copy


@pytest.fixture
def fleet(template, copy_cluster):
    return copy_cluster("pg", template).start()


def kiosk(directory, serial):
    daemon = Daemon(directory, simulated(serial=serial))
    try:
        yield daemon.start()
        assert daemon.panel().get("/sim")["violations"] == []
        daemon.stop()
    finally:
        daemon.process.kill()


@pytest.fixture
def a(scratch):
    yield from kiosk(scratch / "a", "A1")


@pytest.fixture
def b(scratch):
    yield from kiosk(scratch / "b", "B1")
