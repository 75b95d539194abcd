import http.client
import json
import os
import shutil
import signal
import socket
import subprocess

import pytest

from harness import simulated, wait_for

# With a real panel, loopback is not exempt. Its device is missing, so it only sits in fault.
GUARDED = simulated() + "[panel real]\nmodel = pd035qx2\nspi = /nonexistent/spidev\nstart = off\n"
POWER = "/v1/panels/front/power"


def token(daemon, role):
    return daemon.ctl("token", "create", role, role).stdout.strip()


def tcp(daemon, method, path, body=None, secret=None, **headers):
    if secret:
        headers["Authorization"] = f"Bearer {secret}"
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port)
    try:
        return daemon.request(method, path, body, headers, connection)
    finally:
        connection.close()


@pytest.fixture
def daemon(start):
    return start("[daemon]\nallow_origin = https://shop.example\nallow_host = kiosk.example\n"
                 + GUARDED, "--listen", "127.0.0.1:0")


def test_a_tokens_life(daemon):
    secret = token(daemon, "viewer")
    refused = tcp(daemon, "GET", "/v1/panels/nosuch")
    assert refused.status == 401 and refused.headers["WWW-Authenticate"].startswith("Bearer")
    assert "front" not in refused.body["detail"]
    assert tcp(daemon, "GET", f"/v1/panels?access_token={secret}").status == 401
    assert tcp(daemon, "GET", "/v1/panels", secret=secret[:-1]).status == 401
    assert tcp(daemon, "GET", "/v1/identity", secret=secret).body == {
        "role": "viewer", "token": "viewer"}

    assert secret not in daemon.ctl("token", "list", "--json").stdout + daemon.log
    daemon.restart()
    assert secret.encode() not in daemon.database.read_bytes()
    assert tcp(daemon, "GET", "/v1/panels", secret=secret).status == 200
    assert daemon.ctl("token", "create", "viewer", "viewer", check=False).returncode == 1
    daemon.ctl("token", "revoke", "viewer")
    assert tcp(daemon, "GET", "/v1/panels", secret=secret).status == 401


def test_an_operator_cannot_reach_the_drive_settings(daemon):
    secret, presets = token(daemon, "operator"), "/v1/models/pd035qx2/presets/"

    def status(method, path, body):
        return tcp(daemon, method, path, body, secret).status

    settings = "/v1/panels/front/settings"
    assert status("PATCH", settings, {"contrast": 2}) == 200
    for body in {"vcom": 1.5}, {"contrast": 1, "DCT": 3}, {"input": "serial-rgb"}:
        assert status("PATCH", settings, body) == 403
    assert status("PATCH", settings + "?force=true", {"contrast": 1}) == 403
    assert status("PUT", presets + "a", {"settings": {"AP": "large"}}) == 403
    captured = tcp(daemon, "PUT", presets + "a", {"from_panel": "front"}, secret).body["settings"]
    assert "contrast" in captured and "input" not in captured


def test_on_the_socket_another_user_is_an_operator(daemon, scratch):
    assert daemon.get("/identity")["role"] == "technician"
    if os.geteuid() != 0:
        pytest.skip("only root can be another user")
    for path in scratch, daemon.directory, daemon.socket:
        path.chmod(0o777)
    reply = subprocess.check_output(
        [shutil.which("curl"), "-s", "--unix-socket", daemon.socket, "http://any/v1/identity"],
        user=65534)
    assert json.loads(reply)["role"] == "operator"


def test_foreign_pages_are_refused_even_where_no_token_is_needed(start):
    daemon = start(simulated(), "--listen", "127.0.0.1:0")
    own = f"127.0.0.1:{daemon.port}"
    for headers in ({"Origin": "https://shop.example"}, {"Origin": "null"},
                    {"Origin": "http://127.0.0.1:1"}, {"Host": "rebound.example"},
                    {"Host": "rebound.example", "Origin": "http://rebound.example"}):
        reply = tcp(daemon, "PUT", POWER, {"state": "off"}, **headers)
        assert reply.status == 403 and "Access-Control-Allow-Origin" not in reply.headers
        assert ("over HTTP" in reply.body["detail"]) == (headers.get("Origin") == "null")
    assert daemon.panel().get()["power"]["target"] == "on"
    assert tcp(daemon, "PUT", POWER, {"state": "off"}, Origin=f"http://{own}").status == 200


def test_a_configured_origin_gets_cors(daemon):
    page = {"Origin": "https://shop.example", "Host": "kiosk.example:8235"}
    preflight = tcp(daemon, "OPTIONS", "/v1/panels/front/backlight", **page)
    assert preflight.status == 204
    assert "PUT" in preflight.headers["Access-Control-Allow-Methods"]
    assert "Authorization" in preflight.headers["Access-Control-Allow-Headers"]
    for secret, status in (token(daemon, "operator"), 200), (None, 401):
        reply = tcp(daemon, "PUT", "/v1/panels/front/backlight", {"percent": 5}, secret, **page)
        assert reply.status == status
        assert reply.headers["Access-Control-Allow-Origin"] == "https://shop.example"


def test_changes_are_logged_with_who_made_them_and_repeats_are_not(daemon):
    secret = token(daemon, "operator")
    daemon.panel().power("on")
    before = daemon.log
    for _ in range(3):
        tcp(daemon, "PUT", "/v1/panels/front/backlight", b'{"percent":\n5}', secret)
        daemon.put("/models/pd035qx2/presets/a", {"backlight": 5})
        daemon.panel().set(contrast=1)
        daemon.panel().get()
    assert daemon.log[len(before):].splitlines() == [
        'paneld: front: token operator from 127.0.0.1: PUT /v1/panels/front/backlight '
        '{"percent":?5}',
        f'paneld: uid {os.getuid()}: PUT /v1/models/pd035qx2/presets/a {{"backlight": 5}}']


def make_certificate(directory, name):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:prime256v1", "-nodes", "-subj", f"/CN={name}", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-keyout", directory / "key", "-out",
                    directory / "certificate"], check=True, capture_output=True)
    return shutil.copy(directory / "certificate", directory / name)


def test_tls_and_its_reload(start, scratch):
    first = make_certificate(scratch, "first")
    daemon = start(f"[daemon]\ntls_certificate = {scratch}/certificate\ntls_key = {scratch}/key\n"
                   + GUARDED, "--listen", "tls:127.0.0.1:0")
    (scratch / "token").write_text(token(daemon, "viewer") + "\n")
    daemon.panel().power("on")
    daemon.panel().wire()
    seen = daemon.panel().get("/trace?refresh=false")

    def status(ca_file):
        return daemon.ctl("status", "--url", f"https://127.0.0.1:{daemon.port}", "--ca-file",
                          ca_file, "--token-file", scratch / "token", check=False).returncode

    assert status(first) == 0
    second = make_certificate(scratch, "second")
    assert status(second) == 3
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: status(second) == 0)

    (scratch / "key").write_text("broken")
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "old certificate stays" in daemon.log)
    assert status(second) == 0
    assert daemon.panel().get("/trace?refresh=false") == seen

    def handshake(version):
        return subprocess.run(["openssl", "s_client", "-connect", f"127.0.0.1:{daemon.port}",
                               version, "-cipher", "DEFAULT@SECLEVEL=0"], input=b"",
                              capture_output=True).returncode

    assert (handshake("-tls1_2"), handshake("-tls1_1")) == (0, 1)


def test_slow_and_idle_clients_are_cut_and_lock_no_one_out(daemon):
    crowd = [socket.create_connection(("127.0.0.1", daemon.port)) for _ in range(200)]
    dripping = crowd[0]
    dripping.sendall(b"GET /v1/health HTTP/1.1\r\nX: ")
    assert daemon.panel().power("off")["power"]["state"] == "off"

    def is_cut():
        try:
            dripping.sendall(b"x")
            return False
        except OSError:
            return True

    wait_for(is_cut, timeout=40)
    crowd[1].settimeout(40)
    assert crowd[1].recv(1) == b""
    for client in crowd:
        client.close()
    assert tcp(daemon, "GET", "/v1/health").status == 401
