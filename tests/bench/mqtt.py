#!/usr/bin/python3
"""From a change at the daemon to its state at a subscriber, taking turns with a bare publish
through the same broker so that both meet one load. Fails unless 99 % take under 100 ms."""

import contextlib
import json
import pathlib
import statistics
import sys
import tempfile
import time

TESTS = pathlib.Path(__file__).resolve().parents[1]
sys.dont_write_bytecode = True
sys.path += [str(TESTS / "system"), str(TESTS / "mqtt")]

from bridge import Bridge  # noqa: E402
from broker import Broker  # noqa: E402
from harness import Daemon, simulated  # noqa: E402

ROUNDS = 200
TARGET_MS = 100
LIGHT = "paneld/lobby/front/light"


def measure(broker, daemon):
    """Milliseconds, from before the request or the publish, for each way and round."""
    heard = {}
    subscriber = broker.client(lambda message: heard.update({message.topic: message.payload}))
    publisher = broker.client(print)
    subscriber.subscribe([(LIGHT, 1), ("bare", 1)])
    connection = daemon.connect()

    def timed(action, topic, state):
        start = time.perf_counter()
        action()
        while json.loads(heard.get(topic, "null")) != state:
            assert subscriber.loop(1) == 0 and time.perf_counter() < start + 20, heard
        elapsed = time.perf_counter() - start
        # The next meets connections at rest, with no delayed acknowledgement still to come.
        subscriber.loop(0)
        publisher.loop(0)
        time.sleep(0.05)
        return 1000 * elapsed

    def one_round(number):
        first, second = ({"state": "ON", "brightness": base + number % 40} for base in (1, 51))
        return {
            "a bare publish": timed(
                lambda: publisher.publish("bare", json.dumps(first), 1, True), "bare", first),
            "a request to paneld": timed(
                lambda: daemon.request("PUT", "/v1/panels/front/backlight",
                                       {"percent": first["brightness"]}, connection=connection),
                LIGHT, first),
            "a command over MQTT": timed(
                lambda: publisher.publish(LIGHT + "/set", json.dumps(second), 1), LIGHT, second)}

    timed(lambda: None, LIGHT, {"state": "ON", "brightness": 100})
    rounds = [one_round(number) for number in range(ROUNDS)]
    return {way: [each[way] for each in rounds] for way in rounds[0]}


def main():
    with contextlib.ExitStack() as stack:
        directory = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="paneld-")))
        broker = stack.enter_context(contextlib.closing(Broker(directory / "broker")))
        # As it is installed: the tests switch Nagle's algorithm off.
        broker.nodelay = False
        daemon = Daemon(directory / "kiosk", simulated()).start()
        stack.callback(daemon.stop)
        stack.callback(Bridge(directory / "bridge", broker.start().url, daemon.url).start().stop)
        samples = measure(broker, daemon)
    tails = {way: statistics.quantiles(times, n=100, method="inclusive")[98]
             for way, times in samples.items()}
    print(f"To the state at a subscriber, {ROUNDS} times each:")
    for way, times in samples.items():
        print(f"  from {way + ':':<21} median {statistics.median(times):.2f} ms,"
              f" 99th percentile {tails[way]:.2f} ms, worst {max(times):.2f} ms")
    return int(tails["a request to paneld"] >= TARGET_MS)


if __name__ == "__main__":
    sys.exit(main())
