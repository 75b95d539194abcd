"""How the log gathers a burst of changes to one value."""

import json
import math
import re
import time

from harness import wait_for


def changes(daemon, request):
    """The log's lines about such requests: how many changes each stands for, and the last body."""
    pattern = re.escape(request) + r"(?: \(last of (\d+)\))? (\{.*\})$"
    return [(int(count or 1), json.loads(body))
            for count, body in re.findall(pattern, daemon.log, re.MULTILINE)]


def slide(panel, levels):
    for percent in levels:
        panel.put("/backlight", {"percent": percent})


def test_a_burst_is_logged_by_its_first_change_and_then_by_its_last(daemon, front):
    request = "PUT /v1/panels/front/backlight"
    slide(front, [1])
    assert changes(daemon, request) == [(1, {"percent": 1})]
    slide(front, range(2, 41))
    wait_for(lambda: changes(daemon, request)[-1][1] == {"percent": 40})
    counts = [count for count, _ in changes(daemon, request)]
    assert sum(counts) == 40 and len(counts) < 40


def test_a_client_that_never_stops_is_logged_ever_more_seldom(daemon, front):
    begun = time.monotonic()
    for percent in range(1, 8):
        slide(front, [percent])
        time.sleep(1)
    lines = changes(daemon, "PUT /v1/panels/front/backlight")
    assert 2 <= len(lines) <= 2 + math.log2(time.monotonic() - begun)


def test_the_stop_loses_no_change(daemon):
    slide(daemon.panel(), range(1, 11))
    daemon.stop()
    lines = changes(daemon, "PUT /v1/panels/front/backlight")
    assert (sum(count for count, _ in lines), lines[-1][1]) == (10, {"percent": 10})


def test_other_keys_are_another_value_and_the_order_is_kept(daemon, front):
    bodies = [{"contrast": 1.25}, {"contrast": 1.5}, {"brightness": 3}]
    for body in bodies:
        front.set(**body)
    assert changes(daemon, "PATCH /v1/panels/front/settings") == [(1, body) for body in bodies]


def test_another_client_does_not_hide_in_a_burst(daemon, front):
    secret = daemon.call("POST", "/tokens", {"name": "app", "role": "operator"})["token"]
    slide(front, [1])
    daemon.request("PUT", "/v1/panels/front/backlight", {"percent": 2},
                   {"Authorization": f"Bearer {secret}"})
    assert re.search(r'token app from uid \d+: PUT \S+ \{"percent": 2\}', daemon.log)


def test_every_token_that_is_made_has_its_line(daemon):
    bodies = [{"name": name, "role": "viewer"} for name in "abc"]
    for body in bodies:
        daemon.call("POST", "/tokens", body)
    assert changes(daemon, "POST /v1/tokens") == [(1, body) for body in bodies]
