"""The first commands that a newcomer types."""
import json
import re
import subprocess

import pytest

from harness import SOURCE

STRICT = 'set -e; curl() { command curl -sS --noproxy "*" --fail-with-body "$@"; }\n'


def readme_commands():
    return "".join(re.findall(r"```sh\n(.*?)```", (SOURCE / "README.md").read_text(), re.DOTALL))


def demo_commands():
    text = re.search(r"<<EOF\n(.*?)EOF", (SOURCE / "scripts/demo").read_text(), re.DOTALL)[1]
    return text.replace("$address", "127.0.0.1:8235").replace("\\$", "$")


@pytest.mark.parametrize("commands", [readme_commands, demo_commands])
def test_the_curl_examples_work(start, commands):
    daemon = start(None, "--simulate", "--listen", "127.0.0.1:0")
    script = commands().replace("127.0.0.1:8235", f"127.0.0.1:{daemon.port}")
    result = subprocess.run(["bash", "-c", STRICT + script], capture_output=True, text=True,
                            timeout=60)
    assert result.returncode == 0, result.stdout + result.stderr

    replies = [json.loads(line) for line in result.stdout.splitlines()]
    assert len(replies) == script.count("curl ")
    assert len(replies[-1]["events"]) == 6
    status = daemon.panel("pd035qx2").get()
    assert (status["power"]["state"], status["calibration"]["state"]) == ("on", "stored")
