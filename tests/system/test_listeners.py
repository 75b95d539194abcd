"""Listeners in trouble, the daemon's own certificate, the machine's name, and volatile state."""

import contextlib
import ctypes
import hashlib
import os
import pathlib
import re
import signal
import socket
import ssl
import subprocess
import tempfile
import time

import pytest

from harness import BUILD, Daemon, simulated, wait_for
from test_access import GUARDED, make_certificate, tcp, token

TLS = "--listen", "tls:127.0.0.1:0"


def output(*command):
    return subprocess.check_output(command, text=True)


def problems(daemon):
    return "\n".join(daemon.get("/health")["problems"])


def warnings(daemon):
    """But for the one that comes with a scratch directory in memory."""
    usual = f"{daemon.database.parent} is on tmpfs"
    return "\n".join(text for text in daemon.get("/health")["warnings"] if usual not in text)


def assert_lit_despite(daemon, cause):
    wait_for(lambda: daemon.panel().get()["power"]["state"] == "on")
    assert daemon.get("/health")["status"] == "degraded" and cause in problems(daemon)
    assert daemon.log.count(cause) == 1


def served_fingerprint(daemon):
    pem = ssl.get_server_certificate(("127.0.0.1", daemon.port))
    return hashlib.sha256(ssl.PEM_cert_to_DER_cert(pem)).digest().hex(":").upper()


@pytest.fixture
def apart(scratch):
    """Starts a daemon in new namespaces. Its inside() runs a command there."""
    daemon = Daemon(scratch / "apart", simulated())

    def start(flag, *args, first="true"):
        if os.geteuid() or subprocess.run(["unshare", flag, "true"]).returncode:
            pytest.skip("needs the right to make namespaces")
        daemon.command = ["unshare", flag, "sh", "-c", f'{first} && exec "$@"', "sh",
                          *daemon.command, *args]
        daemon.inside = lambda *words: output("nsenter", flag, f"-t{daemon.process.pid}", *words)
        return daemon.start()

    yield start
    if daemon.process:
        daemon.stop()


def test_an_address_that_comes_up_late(apart, scratch):
    # A namespace with no address at all lets any be bound.
    daemon = apart("--net", "--listen", "192.0.2.10:8235", first="ip link set lo up")
    assert_lit_despite(daemon, "cannot listen on 192.0.2.10:8235")
    daemon.inside("ip", "address", "add", "192.0.2.10/32", "dev", "lo")
    wait_for(lambda: not problems(daemon))
    (scratch / "pem").write_text(daemon.ctl("certificate", "export").stdout)
    assert '"ok"' in daemon.inside(
        "curl", "-s", "--noproxy", "*", "--cacert", scratch / "pem", "-H",
        f"Authorization: Bearer {token(daemon, 'viewer')}", "https://192.0.2.10:8235/v1/health")


def test_an_address_in_use(start):
    with socket.create_server(("127.0.0.1", 0)) as other:
        address = f"127.0.0.1:{other.getsockname()[1]}"
        daemon = start(simulated(), "--listen", address)
        assert_lit_despite(daemon, "Address already in use")
        second = Daemon.run("--simulate", "--listen", address)
        assert second.returncode == 1 and "in use" in second.stderr
    wait_for(lambda: not problems(daemon))
    assert tcp(daemon, "GET", "/v1/health").status == 200


def test_mistakes_still_stop_the_start(daemon, scratch):
    (scratch / "half").write_text("[daemon]\ntls_key = /no\n")
    for cause, *args in (
            ("in use", "--listen", daemon.url),
            ("given twice", "--listen", "127.0.0.1:1", "--listen", "0.0.0.0:1", "--check-config"),
            ("go together", "--config", scratch / "half", *TLS)):
        result = Daemon.run("--simulate", *args)
        assert result.returncode == 1 and cause in result.stderr


def test_a_certificate_that_comes_late(start, scratch):
    both = scratch / "both"
    daemon = start(f"[daemon]\ntls_certificate = {both}\ntls_key = {both}\n" + simulated(), *TLS)
    assert_lit_despite(daemon, "No such file")
    assert daemon.ctl("certificate", "export", check=False).returncode == 1
    certificate = pathlib.Path(make_certificate(scratch, "late")).read_text()
    both.write_text((scratch / "key").read_text() + certificate)
    wait_for(lambda: not problems(daemon))
    assert daemon.ctl("certificate", "export").stdout == certificate
    assert daemon.get("/certificate")["sha256"] == served_fingerprint(daemon)


def test_a_waiting_handshake_lets_the_loop_sleep(start):
    daemon = start(simulated(start="off"), *TLS)
    incoming, outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
    context = ssl.create_default_context(cadata=daemon.get("/certificate")["pem"])
    client = context.wrap_bio(incoming, outgoing, server_hostname="localhost")

    def shake():
        with contextlib.suppress(ssl.SSLWantReadError):
            client.do_handshake()
            return True

    def is_asleep():
        """A loop that spins is always running or ready to, however busy the machine is."""
        for _ in range(10):
            time.sleep(0.01)
            if "State:\tS" not in pathlib.Path(f"/proc/{daemon.process.pid}/status").read_text():
                return False
        return True

    shake()
    hello = outgoing.read()
    address = "127.0.0.1", daemon.port
    with socket.create_connection(address, 20) as slow, socket.create_connection(address):
        for part in b"", hello[:3], hello[3:40], hello[40:]:
            slow.sendall(part)
            daemon.get("/health")
            wait_for(is_asleep, timeout=5)
        while not shake():
            incoming.write(slow.recv(65536) or pytest.fail("the connection was cut"))
        client.write(b"GET /v1/health HTTP/1.0\r\n\r\n")
        slow.sendall(outgoing.read())
        while data := slow.recv(65536):
            incoming.write(data)
        assert b" 200 " in client.read()
        daemon.stop()  # with the silent one still waiting


def test_the_daemons_own_certificate(start, scratch):
    daemon = start("[daemon]\nallow_host = kiosk.example\n" + GUARDED, *TLS)
    pem, fingerprint = scratch / "pem", served_fingerprint(daemon)
    pem.write_text(daemon.ctl("certificate", "export").stdout)
    assert fingerprint in daemon.ctl("certificate", "show").stdout and fingerprint in daemon.log
    assert (daemon.database.parent / "tls-key.pem").stat().st_mode & 0o777 == 0o600
    text = output("openssl", "x509", "-in", pem, "-noout", "-text")
    for part in "CA:FALSE", "TLS Web Server Authentication", "DNS:kiosk.example":
        assert part in text
    for seconds in 1, 2 ** 31 - 1:
        output("openssl", "verify", "-attime", str(seconds), "-CAfile", pem, pem)

    (scratch / "token").write_text(token(daemon, "viewer"))
    daemon.restart()
    for host in "127.0.0.1", "localhost":
        daemon.ctl("whoami", "--url", f"https://{host}:{daemon.port}", "--ca-file", pem,
                   "--token-file", scratch / "token")
    assert warnings(daemon) == ""


def test_it_is_replaced_only_when_its_file_is_removed(start):
    daemon = start(simulated(), *TLS)
    first, stored = served_fingerprint(daemon), daemon.database.parent / "tls-certificate.pem"
    stored.unlink()
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: served_fingerprint(daemon) != first)
    stored.write_text("damaged")
    daemon.restart()
    assert_lit_despite(daemon, "to have a new one made")
    assert stored.read_text() == "damaged"
    stored.unlink()
    wait_for(lambda: not problems(daemon))


def test_one_that_cannot_be_saved_is_served_from_memory(start, scratch):
    daemon = start(simulated(), *TLS, "--state-dir", scratch / "missing/state")
    first = served_fingerprint(daemon)
    assert "could not be saved" in warnings(daemon)
    (scratch / "missing/state").mkdir(parents=True)
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: daemon.get("/certificate")["source"] == "stored")
    assert served_fingerprint(daemon) == first and warnings(daemon) == ""


def test_the_library_reads_the_certificate(start):
    daemon = start(simulated(), *TLS)
    if "-fsanitize" in (BUILD / "Makefile").read_text().split("\nCFLAGS =")[1].split("\n")[0]:
        pytest.skip("Python cannot load a library that was built with sanitizers")
    library = ctypes.CDLL(BUILD / ".libs/libpaneld.so")
    context, texts = ctypes.c_void_p(), ctypes.POINTER(ctypes.c_char_p)()
    assert library.paneld_new(ctypes.byref(context), daemon.url.encode()) == 0
    assert library.paneld_get_certificate(context, ctypes.byref(texts)) == 0
    assert texts[:2] == [b"stored", served_fingerprint(daemon).encode()]
    assert texts[2].startswith(b"-----BEGIN CERTIFICATE-----")
    library.paneld_free(context)


def test_the_machine_gets_another_name(apart):
    daemon = apart("--uts", "--listen", "127.0.0.1:0", *TLS)
    first = daemon.get("/certificate")

    def statuses():
        return {tcp(daemon, "GET", "/v1/health", Host=host).status
                for host in ("till-7.shop.example", "till-7:8235", "TILL-7.local")}

    assert statuses() == {403}
    daemon.inside("hostname", "till-7.shop.example")
    assert statuses() == {200}
    assert tcp(daemon, "GET", "/v1/health", Host="till-7.other.example").status == 403
    assert re.search("does not name: .*till-7.local", warnings(daemon))
    assert daemon.get("/certificate") == first


def test_state_that_a_reboot_loses_is_a_warning(start, monkeypatch):
    if output("stat", "-fc%T", "/dev/shm") != "tmpfs\n":
        pytest.skip("needs a tmpfs")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as directory:
        monkeypatch.setenv("TMPDIR", "/tmp")
        state = "--state-dir", f"{directory}/state"
        checked = Daemon.run("--simulate", "--check-config", *state)
        daemon = start(simulated(), *state)
        assert checked.returncode == 0 and daemon.get("/health")["status"] == "ok"
        for text in checked.stderr, daemon.log, warnings(daemon):
            assert f"{directory}/state is on tmpfs" in text
        daemon.stop()

        monkeypatch.setenv("TMPDIR", directory)
        assert Daemon.run("--simulate", "--check-config", *state).stderr == ""
        daemon.config.write_text(GUARDED)
        assert "tmpfs" in Daemon.run("--config", daemon.config, "--check-config", *state).stderr
