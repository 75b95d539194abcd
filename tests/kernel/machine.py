"""The test board in QEMU, with systemd as PID 1."""

import json
import select
import shlex
import shutil
import subprocess
import time
from pathlib import Path

from wires import Trace, line_names

HERE = Path(__file__).parent
TIMEOUT_S = 180
TRACING = "/sys/kernel/tracing"
CURL = "curl -sS --max-time 120 --unix-socket /run/paneld/paneld.sock"


def wait_for(probe, what):
    deadline = time.monotonic() + TIMEOUT_S
    while not (result := probe()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.2)
    return result


def section(name, keys):
    """A panel's configuration. A key whose value is None is left out."""
    lines = [f"{key} = {value}\n" for key, value in keys.items() if value is not None]
    return f"[panel {name}]\n" + "".join(lines)


class Machine:
    def __init__(self, directory, kernel, usr, install, config):
        """The guest's /usr is `usr`, with that of the DESTDIR `install`, if any, laid over it."""
        self.exchange = directory / "exchange"
        self.console = directory / "console.log"
        self.names, self.levels = {}, {}
        shutil.copytree(HERE / "guest", self.exchange / "guest")
        if install:
            shutil.copytree(install, self.exchange / "install", symlinks=True)
        else:
            (self.exchange / "install/usr").mkdir(parents=True)
        (self.exchange / "paneld.conf").write_text(config)
        dtb = directory / "board.dtb"
        subprocess.run(["dtc", "-q", "-o", dtb, HERE / "board.dts"], check=True)

        nine_p = "trans=virtio,version=9p2000.L,msize=262144"
        self.qemu = subprocess.Popen([
            "qemu-system-x86_64", "-nodefaults", "-display", "none", "-nic", "none", "-no-reboot",
            "-m", "512", "-kernel", kernel, "-dtb", dtb,
            "-serial", f"file:{self.console}", "-serial", "stdio",
            "-virtfs", f"local,path={usr},mount_tag=usr,security_model=none,readonly=on,"
                       "multidevs=remap",
            "-virtfs", f"local,path={self.exchange},mount_tag=exchange,security_model=none",
            "-append", "console=ttyS0 quiet panic=-1 memmap=4K$0x10000000 "
                       # Room for 32 transfers in a message, as arm64 has by default.
                       "spidev.bufsiz=256 "
                       f"root=usr rootfstype=9p rootflags={nine_p},cache=loose ro init=/bin/sh -- "
                       f'-c "/bin/mount -t 9p -o {nine_p} exchange /src && exec /src/guest/init"',
        ], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)

    def await_boot(self):
        assert self._answer() == "ready"
        self.names = line_names(self.run("cat /sys/kernel/debug/gpio"), self.run("gpioinfo"))
        self.run(f"cd {TRACING}; echo mono >trace_clock; echo 8192 >buffer_size_kb\n"
                 "echo 1 >events/gpio/enable")

    def close(self):
        self.qemu.kill()
        self.qemu.communicate()

    def _answer(self):
        ready = select.select([self.qemu.stdout], [], [], TIMEOUT_S)[0]
        line = self.qemu.stdout.readline() if ready else b""
        assert line, "the guest does not answer:\n" + self.console.read_text(errors="replace")
        return line.decode().strip()

    def run(self, script):
        """Runs it as root under sh -e, and returns its output."""
        (self.exchange / "command").write_text(script + "\n")
        self.qemu.stdin.write(b"\n")
        status = self._answer()
        output = (self.exchange / "output").read_text(errors="replace").strip()
        assert status == "0", f"{script}\nended with {status}:\n{output}"
        return output

    def send(self, method, path, body):
        """Not by curl, which takes a second or more to start under emulation."""
        output = self.hands("http", f"{method} /v1{path} HTTP/1.0\r\nHost: localhost\r\n"
                                    f"Content-Length: {len(body)}\r\n\r\n{body}")
        return output.split("\r\n\r\n", 1)[1], output.split()[1]

    def request(self, method, path, body=None, expect=200):
        reply, status = self.send(method, path, "" if body is None else json.dumps(body))
        assert int(status) == expect, reply
        return json.loads(reply)

    def status(self, panel="front"):
        return self.request("GET", f"/panels/{panel}")

    def power(self, state, expect=200):
        return self.request("PUT", "/panels/front/power", {"state": state}, expect)

    def dim(self, percent):
        return self.request("PUT", "/panels/front/backlight", {"percent": percent})

    def await_state(self, state, panel="front"):
        wait_for(lambda: self.status(panel)["power"]["state"] == state, f"{panel} to be {state}")

    def await_problem(self, text, present=True):
        wait_for(lambda: (text in self.send("GET", "/health", "")[0]) == present,
                 f"health {'with' if present else 'without'}: {text}")

    def property(self, name, unit="paneld"):
        return self.run(f"systemctl show --value -p {name} {unit}")

    def journal(self, matches):
        output = self.run(f"journalctl --sync; journalctl -q -o json {matches}")
        return [json.loads(line) for line in output.splitlines()]

    def start(self, keys, others="", module=""):
        """Starts the service with a panel named front, which is off unless `keys` say otherwise.
        `module` is the text of its model's file, if that is a user's."""
        defaults = {"start": "off", "frame_rate_hz": 60, "refresh_interval_s": 0}
        (self.exchange / "paneld.conf").write_text(others + section("front", defaults | keys))
        script = "cp /exchange/paneld.conf /etc/paneld; systemctl start paneld"
        if module:
            (self.exchange / "module").write_text(module)
            script = (f"install -Dm644 /exchange/module /etc/paneld/models/{keys['model']}.panel\n"
                      + script)
        self.run(script)

    def stop(self):
        """Stops the service and forgets its settings."""
        self.run("systemctl stop paneld display; rm -f /var/lib/paneld/*")

    def pull(self, label, offset, direction):
        self.run(f"chip=$(gpiodetect | grep -F '[{label}]' | cut -d' ' -f1)\n"
                 f"echo pull-{direction} >/sys/bus/gpio/devices/$chip/sim_gpio{offset}/pull")

    def hands(self, *call):
        """Calls a function of guest/hands."""
        answer = json.loads(self.run(
            "[ -p /run/hands.out ] || systemctl start hands\n"
            f"printf '%s\\n' {shlex.quote(json.dumps(call))} >/run/hands.in\n"
            'read -r answer </run/hands.out; printf %s "$answer"'))
        assert "error" not in answer, answer
        return answer["result"]

    def trace(self):
        """What the kernel has seen on the lines since the last call."""
        text = self.run(f"cd {TRACING}; echo 0 >tracing_on; cat trace; : >trace\n"
                        "echo 1 >tracing_on")
        trace = Trace(text, self.names, self.levels)
        self.levels = trace.levels
        return trace
