"""Runs the real paneld-mqtt."""

import contextlib
import os
import pathlib
import re
import signal
import subprocess

from harness import BUILD, wait_for

# Not libtool's wrapper, into whose shell a mock would be preloaded too.
PROGRAM = str(BUILD / ".libs/paneld-mqtt")


class Bridge:
    """It has a directory for its log and its credentials."""

    def __init__(self, directory, broker_url, daemon_url, *args, kiosk="lobby", env=(), **secrets):
        directory.mkdir()
        self.directory = directory
        self.command = [PROGRAM, "--broker", broker_url, "--url", daemon_url,
                        *(["--id", kiosk] if kiosk is not None else []), *args]
        self.env = {key: text for key, text in os.environ.items() if not key.startswith("PANELD_")}
        self.env.update(env, CREDENTIALS_DIRECTORY=str(directory),
                        LD_LIBRARY_PATH=str(BUILD / ".libs"))
        for name, text in secrets.items():
            (directory / f"paneld-mqtt.{name}").write_text(text)
        self.process = None

    def start(self):
        with open(self.directory / "log", "w") as log:
            self.process = subprocess.Popen(self.command, env=self.env, stdout=log, stderr=log)
        return self

    def stop(self, how=signal.SIGTERM):
        """In less than the 10 s that it would give a broker."""
        self.process.send_signal(how)
        assert self.process.wait(8) == (-how if how == signal.SIGKILL else 0), self.log

    @contextlib.contextmanager
    def paused(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    @property
    def log(self):
        return (self.directory / "log").read_text(errors="replace")

    def lines(self, pattern):
        return [line for line in self.log.splitlines() if re.search(pattern, line, re.I)]

    def says(self, pattern):
        def probe():
            assert self.process.poll() is None, self.log
            return self.lines(pattern)
        return wait_for(probe)

    @property
    def cpu_seconds(self):
        fields = pathlib.Path(f"/proc/{self.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
