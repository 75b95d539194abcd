"""A real mosquitto on loopback, and certificates for it."""

import os
import shutil
import socket
import subprocess

import paho.mqtt.client as paho

from harness import wait_for

MOSQUITTO = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")


def reserve_port():
    """While this socket is open, its port refuses connections and goes to no other test. A server
    that sets SO_REUSEADDR can still listen there."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


class Broker:
    """It stores nothing over a restart. `port` is for the bridge, and has the listener's `options`.
    `open_port` is for the tests' own clients."""

    def __init__(self, directory):
        assert MOSQUITTO, "install mosquitto"
        directory.mkdir()
        self.directory = directory
        self.holders = reserve_port(), reserve_port()
        self.port, self.open_port = (holder.getsockname()[1] for holder in self.holders)
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.options = {"allow_anonymous": "true"}
        self.nodelay = True
        self.process = None

    def start(self):
        # Root would become the user mosquitto, who cannot read this directory.
        lines = ["per_listener_settings true", "user root",
                 f"set_tcp_nodelay {str(self.nodelay).lower()}",
                 f"listener {self.port} 127.0.0.1",
                 *(f"{key} {value}" for key, value in self.options.items()),
                 f"listener {self.open_port} 127.0.0.1", "allow_anonymous true"]
        config = self.directory / "mosquitto.conf"
        config.write_text("\n".join(lines) + "\n")
        with open(self.directory / "log", "w") as log:
            self.process = subprocess.Popen([MOSQUITTO, "-c", config], stderr=log)
        wait_for(self.answers)
        return self

    def answers(self):
        assert self.process.poll() is None, self.log
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.open_port)) == 0

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def close(self):
        self.stop()
        for holder in self.holders:
            holder.close()

    @property
    def log(self):
        return (self.directory / "log").read_text(errors="replace")

    def require_password(self, user, password):
        path = self.directory / "passwords"
        path.touch(0o600)
        path.write_text(f"{user}:{password}\n")
        subprocess.run(["mosquitto_passwd", "-U", path], check=True, capture_output=True)
        self.options.update(allow_anonymous="false", password_file=path)

    def serve_tls(self, certificate):
        self.options.update(certfile=certificate, keyfile=certificate.with_suffix(".key"))
        self.url = f"mqtts://127.0.0.1:{self.port}"

    def client(self, on_message):
        """A connected client, which runs only while its loop() is called."""
        version = [paho.CallbackAPIVersion.VERSION2] if hasattr(paho, "CallbackAPIVersion") else []
        client = paho.Client(*version)
        client.on_message = lambda _client, _data, message: on_message(message)
        client.connect("127.0.0.1", self.open_port, keepalive=600)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        wait_for(lambda: client.loop(0.1) == paho.MQTT_ERR_SUCCESS and client.is_connected())
        return client


class Authority:
    """Signs with `openssl ca`, the one command that takes a start date in OpenSSL 3.0."""

    KEY = "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"

    def __init__(self, directory):
        directory.mkdir()
        self.directory = directory
        self.certificate = directory / "ca.pem"
        (directory / "index").touch()
        (directory / "ca.conf").write_text(
            "[ca]\ndefault_ca = own\n[any]\ncommonName = supplied\n[own]\ndatabase = index\n"
            "new_certs_dir = .\nrand_serial = yes\ndefault_md = sha256\ncopy_extensions = copy\n"
            "policy = any\n")
        self.openssl("req", "-x509", *self.KEY, "-subj", f"/CN={directory.name}",
                     "-keyout", "ca.key", "-out", "ca.pem")

    def openssl(self, *args):
        result = subprocess.run(["openssl", *args], cwd=self.directory, capture_output=True)
        assert result.returncode == 0, result.stderr

    def issue(self, label, name="IP:127.0.0.1", years=(2000, 2099)):
        self.openssl("req", *self.KEY, "-subj", f"/CN={label}", "-addext", f"subjectAltName={name}",
                     "-keyout", f"{label}.key", "-out", "request")
        self.openssl("ca", "-batch", "-config", "ca.conf", "-cert", "ca.pem", "-keyfile", "ca.key",
                     "-startdate", f"{years[0]}0101000000Z", "-enddate", f"{years[1]}0101000000Z",
                     "-notext", "-in", "request", "-out", f"{label}.pem")
        return self.directory / f"{label}.pem"
