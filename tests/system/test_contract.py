"""Every operation of the OpenAPI document: that it works as described, and for whom."""

import contextlib
import http.client
import json
import re

import jsonschema
import pytest

import contract
from contract import DOCUMENT, OPERATIONS
from test_access import GUARDED, token

PANEL, MODEL = "/v1/panels/{panel}", "/v1/models/{model}"
SEARCH = PANEL + "/calibration/search"
ROLES = [None, "viewer", "operator", "technician"]
BODIES = {
    ("PUT", "/v1/suspend"): {"suspended": False},
    ("POST", "/v1/tokens"): {"name": "spare", "role": "viewer"},
    ("POST", "/v1/calibrations"): [{"model": "pd035qx2", "serial": "B2", "vcom": 1.5}],
    **{("POST", owner + "/timing/check"): {
        "clock-frequency": 1000, "hactive": 320, "hfront-porch": 20, "hsync-len": 30,
        "hback-porch": 38, "vactive": 240, "vfront-porch": 4, "vsync-len": 3, "vback-porch": 15}
       for owner in (MODEL, PANEL)},
    ("PUT", MODEL + "/presets/{name}"): {"settings": {"contrast": 1.25}, "backlight": 40},
    ("PUT", PANEL + "/power"): {"state": "on"},
    ("PUT", PANEL + "/backlight"): {"percent": 60, "fade_ms": 10},
    ("PATCH", PANEL + "/policy"): {"dim_after_s": 600, "ambient": [[0, 5], [1000, 100]]},
    ("POST", PANEL + "/activity"): {"keep_awake_s": 600},
    ("PUT", PANEL + "/environment"): {"lux": 120, "celsius": 41},
    ("PATCH", PANEL + "/registers"): {"R0Ah": "0x4008"},
    ("PUT", PANEL + "/registers/{register}"): {"value": "0x4008"},
    ("PATCH", PANEL + "/settings"): {"contrast": 1.25},
    ("PUT", PANEL + "/preset"): {"name": "default"},
    ("PUT", PANEL + "/module"): {"serial": "A1"},
    ("PUT", PANEL + "/calibration"): {"vcom": 1.55, "note": "by eye"},
    ("PUT", PANEL + "/calibration/trial"): {"step": -1},
    ("POST", SEARCH): {"meter": "external"},
    ("POST", SEARCH + "/readings"): {"flicker_percent": 2.5},
    ("POST", PANEL + "/sim/faults"): {"kind": "clear"},
}
# What must be done before an operation can succeed, or has anything to show.
PREPARATIONS = {
    ("GET", "/v1/calibrations"): ("POST", "/v1/calibrations"),
    ("DELETE", "/v1/tokens/{name}"): ("POST", "/v1/tokens"),
    ("GET", MODEL + "/presets/{name}"): ("PUT", MODEL + "/presets/{name}"),
    ("DELETE", MODEL + "/presets/{name}"): ("PUT", MODEL + "/presets/{name}"),
    ("GET", PANEL + "/calibration"): ("PUT", PANEL + "/calibration"),
    ("POST", SEARCH + "/readings"): ("POST", SEARCH),
}


def least_role(method, template):
    """The roles as docs/security.md words them, without a look at the table or at x-role."""
    words = set(template.split("/"))
    if not words & {"v1", "metrics"}:
        return None  # the console's files, which ask for the token
    if words & {"tokens", "backup"}:
        return "technician"
    if method == "GET" or template.endswith("/timing/check"):  # these change nothing
        return "viewer"
    if words & {"power", "backlight", "settings", "preset", "presets", "policy", "activity",
                "environment", "hold"}:
        return "operator"
    return "technician"


def attempt(daemon, key, secret):
    """Sends the operation's example over TCP, and returns the status of the checked reply."""
    method, template = key
    name = "spare"
    if template.startswith("/console/"):
        page = daemon.request("GET", "/").body
        name = re.search(r"console/([\w.-]+)", str(page))[1]
    path = template.format(panel="front", model="pd035qx2", register="R0Ah", name=name)
    headers = {"Authorization": f"Bearer {secret}"} if secret else {}
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", daemon.port, 60)) as channel:
        if template != "/v1/events":
            return daemon.request(method, path, BODIES.get(key), headers, channel).status
        channel.request(method, path, headers=headers)
        with channel.getresponse() as response:
            content = response.readline() if response.status == 200 else response.read()
        contract.check_reply(method, path, response.status, response.headers["Content-Type"],
                             content)
        return response.status


@pytest.mark.parametrize("key", OPERATIONS, ids=" ".join)
def test_an_operation_succeeds_from_its_least_role_up_and_is_refused_below(start, key):
    from_file = GUARDED.replace("pd035qx2", "hyperpixel2r")
    daemon = start(from_file if key[1].endswith("/description") else GUARDED,
                   "--listen", "127.0.0.1:0")
    secrets = {role: role and token(daemon, role) for role in ROLES}
    daemon.panel().power("on")
    for role in ROLES:
        if ROLES.index(role) < ROLES.index(least_role(*key)):
            assert attempt(daemon, key, secrets[role]) == (403 if role else 401), role
            continue
        if key in PREPARATIONS:
            assert attempt(daemon, PREPARATIONS[key], secrets["technician"]) < 300
        assert attempt(daemon, key, secrets[role]) in (200, 201, 204), role


def test_the_examples_match_their_request_schemas():
    assert set(BODIES) == {key for key in OPERATIONS if "requestBody" in OPERATIONS[key]}
    for key, body in BODIES.items():
        schema = OPERATIONS[key]["requestBody"]["content"]["application/json"]["schema"]
        jsonschema.validate(body, schema, jsonschema.Draft202012Validator)


def test_the_daemon_serves_the_document_and_its_schemas_are_valid(daemon):
    assert daemon.get("/openapi.json") == DOCUMENT
    for schema in DOCUMENT["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)


def test_a_reply_that_strays_from_the_document_fails(front):
    good = front.get()

    def check(body, status=200, media_type="application/json", path="/v1/panels/front"):
        contract.check_reply("GET", path, status, media_type, json.dumps(body).encode())

    check(good)
    for cause, body, more in (
            ("'extra' was unexpected", {**good, "extra": 1}, {}),
            ("'name' is a required", {key: good[key] for key in good if key != "name"}, {}),
            ("'dim' is not one of", {**good, "power": {**good["power"], "state": "dim"}}, {}),
            ("202 is undocumented", good, {"status": 202}),
            ("200 is undocumented", good, {"path": "/v1/nosuch"}),
            ("text/plain is undocumented", good, {"media_type": "text/plain"})):
        with pytest.raises(AssertionError, match=cause):
            check(body, **more)


def test_the_harness_checks_what_it_receives(daemon, monkeypatch):
    monkeypatch.delitem(OPERATIONS["GET", "/v1/models"]["responses"], "200")
    with pytest.raises(AssertionError, match="200 is undocumented"):
        daemon.get("/models")
