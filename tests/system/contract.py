"""Holds replies to what schema/openapi.json says about them."""

import functools
import json
import re

import jsonschema

from harness import SOURCE

DOCUMENT = json.loads((SOURCE / "schema" / "openapi.json").read_text())


def inline(value):
    """Replaces the references, which versions of jsonschema resolve in different ways."""
    if isinstance(value, list):
        return [inline(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "$ref" in value:
        return inline(functools.reduce(dict.__getitem__, value["$ref"].split("/")[1:], DOCUMENT))
    return {key: inline(item) for key, item in value.items()}


OPERATIONS = {(method.upper(), template): operation
              for template, item in inline(DOCUMENT["paths"]).items()
              for method, operation in item.items() if method != "parameters"}
PATTERNS = {template: re.compile(re.sub(r"\\{\w+\\}", "[^/]+", re.escape(template)))
            for template in DOCUMENT["paths"]}
# What a request that matches no operation may get.
UNROUTED = {str(status): inline({"$ref": "#/components/responses/NotFound"})
            for status in (400, 401, 403, 404, 405)}


def find_operation(method, target):
    """Returns its key in OPERATIONS, or None."""
    path = target.partition("?")[0]
    method = "GET" if method == "HEAD" else method
    return next((key for key in OPERATIONS
                 if key[0] == method and PATTERNS[key[1]].fullmatch(path)), None)


def responses_of(key):
    return OPERATIONS[key]["responses"] if key else UNROUTED


@functools.cache
def validator_of(key, status, media_type):
    schema = responses_of(key)[status]["content"][media_type]["schema"]
    return jsonschema.Draft202012Validator(schema)


@functools.lru_cache(maxsize=64)  # Tests poll, and mostly get the same again.
def check_body(key, status, media_type, content):
    body = json.loads(content)
    error = jsonschema.exceptions.best_match(
        validator_of(key, status, media_type).iter_errors(body))
    assert not error, f"{key}, {status}: {error.message:.300} at {list(error.absolute_path)}"
    if media_type == "application/problem+json":
        assert body["status"] == int(status), f"{key}, {status}: the body says {body['status']}"


def check_reply(method, target, status, content_type, content):
    """Fails unless the status, the media type and any JSON are as documented."""
    if (method, status) == ("OPTIONS", 204):  # a CORS preflight
        return
    key, status = find_operation(method, target), str(status)
    assert status in responses_of(key), f"{method} {target}: {status} is undocumented: {content}"
    media_type = content_type and content_type.partition(";")[0]
    assert media_type in responses_of(key)[status].get("content", [None]), \
        f"{method} {target}: {status} as {media_type} is undocumented"
    if media_type and media_type.endswith("json") and method != "HEAD":
        check_body(key, status, media_type, content)


def check_event(data):
    jsonschema.Draft202012Validator(inline({"$ref": "#/components/schemas/Event"})).validate(data)
