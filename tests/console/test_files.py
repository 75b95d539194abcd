"""What the daemon serves, and to whom."""

import contextlib
import http.client

import pytest

from harness import SOURCE
from test_session import GUARDED

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript",
         ".svg": "image/svg+xml"}


@pytest.mark.parametrize("config", [GUARDED], ids=["guarded"])
def test_every_file_is_served_without_a_token_and_nothing_else_is(daemon):
    def fetch(path):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", daemon.port)) as tcp:
            return daemon.request("GET", path, connection=tcp)

    web = SOURCE / "daemon" / "web"
    files = {f"/console/{file.name}": file for file in web.iterdir() if file.suffix in TYPES}
    for path, file in {"/": web / "index.html", **files}.items():
        status, headers, body = fetch(path)
        assert (status, body) == (200, file.read_bytes()), path
        assert headers.get_content_type() == TYPES[file.suffix]
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Cache-Control"] == "no-cache"
        policy = headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
    assert fetch("/console/nothing.js").status == 404
    assert fetch("/console/..%2Flocal.mk").status == 400
    assert fetch("/v1/panels").status == 401
