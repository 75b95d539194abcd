"""The bridge's rights at the daemon, its login at the broker, TLS, and its usage."""

import pathlib

import pytest

from assistant import Assistant
from bridge import Bridge
from broker import Authority
from harness import Daemon, simulated

PASSWORD = "correct horse %s ü"


@pytest.fixture
def authority(scratch):
    return Authority(scratch / "authority")


def shows_up(broker):
    assistant = Assistant(broker)
    try:
        assistant.device().shows(light=100)["light"].turn("on", 30)
        assistant.device().shows(light=30)
    finally:
        assistant.close()


def with_role(role, broker, launch):
    daemon = launch(Daemon, simulated(), ["--listen", "127.0.0.1:0"])
    token = daemon.call("POST", "/tokens", {"name": "bridge", "role": role})["token"]
    return daemon, token, launch(Bridge, broker.url, f"http://127.0.0.1:{daemon.port}",
                                 token=token + "\n")


def test_an_operators_token_is_enough_for_every_command(assistant, broker, launch):
    daemon, token, bridge = with_role("operator", broker, launch)
    screen = assistant.device().shows(light=100, dim_after=0, sleep_after=0)
    screen["light"].turn("on", 30)
    screen.shows(light=30)["preset"].select("default")
    screen.shows(light=100)["dim-after"].set(500)
    screen.shows(dim_after=500)["sleep-after"].set(600)
    for button in "wake", "release":
        screen.shows(sleep_after=600, light=100)["light"].turn("off")
        screen.shows(light="off")[button].press()
    screen.shows(light=100)
    assert "token bridge" in daemon.log and token not in bridge.log


def test_a_viewers_token_shows_the_screen_and_names_the_refusal(assistant, broker, launch):
    daemon, _, bridge = with_role("viewer", broker, launch)
    assistant.device().shows(light=100)["light"].turn("off")
    bridge.says("operator")
    assert daemon.panel().get()["power"]["target"] == "on"

    daemon.call("DELETE", "/tokens/bridge")
    assistant.device().is_unavailable()
    bridge.says("token")


def test_as_a_technician_it_lends_the_broker_only_an_operators_rights(screen, bridge, front):
    """For a technician, the preset default also resets the drive settings."""
    assert front.daemon.get("/identity")["role"] == "technician"
    front.set(drive_inversion="frame")
    front.put("/backlight", {"percent": 50})
    screen.shows(light=50)["preset"].select("default")
    bridge.says("default.*operator")
    assert front.get("/settings")["settings"]["drive_inversion"] == "frame"


@pytest.mark.parametrize("ending", ["", "\n"])
def test_the_password_is_a_credential(stopped_broker, daemon, launch, ending):
    stopped_broker.require_password("kiosk", PASSWORD)
    bridge = launch(Bridge, stopped_broker.start().url, daemon.url, "--user", "kiosk",
                    password=PASSWORD + ending)
    shows_up(stopped_broker)
    assert "horse" not in bridge.log
    for name in "cmdline", "environ":
        assert b"horse" not in pathlib.Path(f"/proc/{bridge.process.pid}/{name}").read_bytes()


def test_a_wrong_password_is_named_and_not_shown(stopped_broker, daemon, launch):
    stopped_broker.require_password("kiosk", "another")
    bridge = launch(Bridge, stopped_broker.start().url, daemon.url, "--user", "kiosk",
                    password=PASSWORD)
    bridge.says("authori[sz]ed|password")
    assert "horse" not in bridge.log


@pytest.mark.parametrize("host, name", [("127.0.0.1", "IP:127.0.0.1"),
                                        ("broker.invalid", "DNS:broker.invalid")])
def test_tls(stopped_broker, authority, daemon, launch, resolver, host, name):
    stopped_broker.serve_tls(authority.issue("broker", name))
    launch(Bridge, f"mqtts://{host}:{stopped_broker.start().port}", daemon.url,
           "--ca-file", authority.certificate, env=resolver)
    shows_up(stopped_broker)


def test_a_client_certificate(stopped_broker, authority, daemon, launch):
    stopped_broker.serve_tls(authority.issue("broker"))
    stopped_broker.options.update(cafile=authority.certificate, require_certificate="true")
    own = authority.issue("kiosk", "DNS:kiosk.invalid")
    args = stopped_broker.start().url, daemon.url, "--ca-file", authority.certificate
    launch(Bridge, *args, kiosk="other").says("certificate")
    launch(Bridge, *args, "--cert-file", own, key=own.with_suffix(".key").read_text())
    shows_up(stopped_broker)


@pytest.mark.parametrize("trusts, certificate, cause", [
    ("the system's", {}, "issuer|authority"),
    ("another", {}, "issuer|authority"),
    ("its own", {"name": "DNS:other.invalid"}, "mismatch|name"),
    ("its own", {"name": "IP:127.0.0.2"}, "mismatch|name"),
    ("its own", {"years": (2098, 2099)}, "not yet valid"),
    ("its own", {"years": (2000, 2001)}, "expired"),
])
def test_a_bad_certificate_is_named_and_gets_no_login(stopped_broker, authority, daemon, launch,
                                                      scratch, trusts, certificate, cause):
    stopped_broker.serve_tls(authority.issue("broker", **certificate))
    trusted = Authority(scratch / "another") if trusts == "another" else authority
    args = [] if trusts == "the system's" else ["--ca-file", trusted.certificate]
    bridge = launch(Bridge, stopped_broker.start().url, daemon.url, "--user", "kiosk", *args,
                    password=PASSWORD)
    bridge.says(cause)
    bridge.stop()
    assert "paneld_lobby" not in stopped_broker.log


def test_the_name_is_checked_and_not_the_address_behind_it(stopped_broker, authority, daemon,
                                                           launch, resolver):
    stopped_broker.serve_tls(authority.issue("broker", "IP:127.0.0.1"))
    bridge = launch(Bridge, f"mqtts://broker.invalid:{stopped_broker.start().port}", daemon.url,
                    "--ca-file", authority.certificate, env=resolver)
    bridge.says("mismatch|name")
    assert "paneld_lobby" not in stopped_broker.log


def test_it_gets_through_once_the_certificate_is_good(stopped_broker, authority, daemon, launch):
    stopped_broker.serve_tls(authority.issue("early", years=(2098, 2099)))
    bridge = launch(Bridge, stopped_broker.start().url, daemon.url, "--ca-file",
                    authority.certificate)
    bridge.says("not yet valid")
    stopped_broker.stop()
    stopped_broker.serve_tls(authority.issue("good"))
    shows_up(stopped_broker.start())


def test_tls_never_falls_back_to_plain_text(listener, daemon, launch):
    bridge = launch(Bridge, f"mqtts://127.0.0.1:{listener.getsockname()[1]}", daemon.url)
    for _ in range(2):
        with listener.accept()[0] as client:
            assert client.recv(4096)[0] == 22  # a handshake record
    bridge.says("TLS|SSL")


@pytest.mark.parametrize("url, args, status, cause", [
    ("http://{}", [], 2, "mqtt"),
    ("mqtt://kiosk:horse@{}", [], 2, "password"),
    ("mqtt://{}/topic", [], 2, "HOST[:PORT]"),
    ("mqtt://{}x", [], 2, "port"),
    ("mqtt://{}", ["--password", "horse"], 2, "credential"),
    ("mqtt://{}", ["--password=horse"], 2, "credential"),
    ("mqtt://{}", ["--id", "a_b"], 2, "--id"),
    ("mqtt://{}", ["--id", "a/#"], 2, "--id"),
    ("mqtt://{}", ["--id", ""], 2, "--id"),
    ("mqtt://{}", ["--id", "a" * 64], 2, "63"),
    ("mqtt://{}", ["--discovery-prefix", "a/#"], 2, "--discovery-prefix"),
    ("mqtt://{}", ["--ca-file", "/dev/null"], 2, "mqtts"),
    ("mqtts://{}", ["--ca-file", "/nonesuch"], 1, "/nonesuch"),
])
def test_bad_usage_names_the_cause(stopped_broker, launch, resolver, scratch, url, args, status,
                                   cause):
    bridge = launch(Bridge, url.format(f"127.0.0.1:{stopped_broker.port}"), f"unix:{scratch}/none",
                    *args, kiosk=None, env=resolver)
    assert bridge.process.wait(20) == status
    assert cause in bridge.log and "horse" not in bridge.log
