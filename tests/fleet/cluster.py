"""A temporary PostgreSQL cluster that listens on a Unix socket only."""

import json
import os
import pathlib
import pwd
import shutil
import signal
import subprocess
import uuid

from harness import BUILD, wait_for

FLEET = str(BUILD / "paneld-fleet")
PORT = "5432"  # only names the socket


def program(name):
    """Debian keeps the server's programs off the PATH."""
    found = sorted(pathlib.Path("/usr/lib/postgresql").glob(f"*/bin/{name}"),
                   key=lambda path: float(path.parts[-3]))
    path = found[-1] if found else shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    assert path, f"{name} is missing; scripts/test fleet installs it"
    return str(path)


def unprivileged():
    """Arguments for subprocess, since the servers refuse to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def make_server_directory(path):
    path.mkdir(mode=0o700)
    if who := unprivileged():
        path.parent.chmod(0o711)
        os.chown(path, who["user"], who["group"])


def environment(**more):
    """Without the settings that could lead to a real database or daemon."""
    return {key: value for key, value in os.environ.items()
            if not key.startswith(("PG", "PANELD_", "CREDENTIALS_"))} | more


def record(serial="A1", code=110, **more):
    """A PD035QX2's record as a daemon lists it, with the default drive settings."""
    return {"id": str(uuid.uuid4()), "model": "pd035qx2", "serial": serial, "revision": 1,
            "source": "register", "vcom_code": code, "method": "manual", **more}


class Cluster:
    """Has the database "fleet", whose owner "owner" is no superuser."""

    def __init__(self, directory):
        make_server_directory(directory)
        self.directory = directory
        self.data = directory / "data"
        self.process = None

    def as_server(self, *command):
        subprocess.run(command, check=True, cwd=self.directory, env=environment(),
                       stdout=subprocess.DEVNULL, **unprivileged())

    def create(self):
        self.as_server(program("initdb"), "-D", self.data, "-U", "postgres", "--auth=trust",
                       "--no-sync", "--encoding=UTF8", "--locale=C", "--wal-segsize=1")
        self.start()
        self.sql("CREATE ROLE owner LOGIN CREATEROLE; CREATE DATABASE fleet OWNER owner",
                 database="postgres")
        return self

    def copy_from(self, other):
        """The other one must be stopped."""
        shutil.rmtree(self.data, ignore_errors=True)
        self.as_server("cp", "-a", other.data, self.data)
        return self

    def start(self, *settings):
        settings = ["listen_addresses=", f"unix_socket_directories={self.directory}",
                    f"port={PORT}", "fsync=off", *settings]
        with open(self.directory / "log", "a") as log:
            self.process = subprocess.Popen(
                [program("postgres"), "-D", self.data, *(f"--{each}" for each in settings)],
                stderr=log, cwd=self.directory, env=environment(), **unprivileged())
        wait_for(self.answers, timeout=60)
        return self

    def answers(self):
        assert self.process.poll() is None, (self.directory / "log").read_text()
        return self.psql("SELECT", database="postgres").returncode == 0

    def stop(self, how=signal.SIGINT):
        """SIGQUIT is a crash: no checkpoint, and recovery at the next start."""
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            self.process.wait(60)

    def conninfo(self, role, database="fleet"):
        return f"host={self.directory} port={PORT} dbname={database} user={role}"

    def psql_command(self, role="postgres", database="fleet"):
        return [program("psql"), "-XqAtw", "-vON_ERROR_STOP=1", self.conninfo(role, database)]

    def psql(self, text, role="postgres", database="fleet"):
        return subprocess.run(self.psql_command(role, database), input=text, text=True,
                              capture_output=True, env=environment())

    def sql(self, text, role="postgres", database="fleet"):
        result = self.psql(text, role, database)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def call(self, role, function, value, more=""):
        return self.sql(f"SELECT paneld.{function}($j${json.dumps(value)}$j${more})", role)

    def add_records(self, role, records):
        return self.call(role, "add_records", records, ", NULL, NULL")

    def ids(self):
        return set(self.sql("SELECT id FROM paneld.calibration").split())

    def enrol(self, *roles, group="paneld_kiosk"):
        """As a superuser, whom PostgreSQL 16 does not make a member of each."""
        self.sql("".join(f"CREATE ROLE {role} LOGIN IN ROLE {group};" for role in roles))

    def run(self, role, *args, status=0, **variables):
        return run_fleet("--database", self.conninfo(role), *args, status=status, **variables)

    def sync(self, role, daemon, status=0):
        return self.run(role, "sync", "--url", daemon.url, status=status)

    def report(self, name, *args):
        return json.loads(self.run("reader", "report", name, "--format=json", *args).stdout)[name]


def run_fleet(*args, status=0, **variables):
    result = subprocess.run([FLEET, *args], capture_output=True, text=True, timeout=120,
                            env=environment(**variables))
    assert result.returncode == status, result.stderr
    return result
