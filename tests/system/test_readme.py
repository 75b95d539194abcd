"""The first commands that a newcomer types."""
import json
import os
import re
import shlex
import subprocess

import pytest

from harness import BUILD, SOURCE

STRICT = 'set -e; curl() { command curl -sS --noproxy "*" --fail-with-body "$@"; }\n'


def shell_blocks(page):
    return re.findall(r"```sh\n(.*?)```", (SOURCE / page).read_text(), re.DOTALL)


def readme_commands():
    return "".join(shell_blocks("README.md"))


def demo_commands():
    text = re.search(r"<<EOF\n(.*?)EOF", (SOURCE / "scripts/demo").read_text(), re.DOTALL)[1]
    return text.replace("$address", "127.0.0.1:8235").replace("\\$", "$")


@pytest.mark.parametrize("commands", [readme_commands, demo_commands])
def test_the_curl_examples_work(start, commands):
    simulate = re.search(r"^simulate=(.*)", (SOURCE / "scripts/demo").read_text(), re.MULTILINE)[1]
    daemon = start(None, simulate, "--listen", "127.0.0.1:0")
    script = commands().replace("127.0.0.1:8235", f"127.0.0.1:{daemon.port}")
    result = subprocess.run(["bash", "-c", STRICT + script], capture_output=True, text=True,
                            timeout=60)
    assert result.returncode == 0, result.stdout + result.stderr

    replies = [json.loads(line) for line in result.stdout.splitlines()]
    assert len(replies) == script.count("curl ")
    assert len(replies[-1]["events"]) == 6
    status = daemon.panel("hyperpixel2r").get()
    assert (status["power"]["state"], status["calibration"]["state"]) == ("on", "stored")


def test_a_panel_is_described_lit_and_calibrated_as_the_guide_says(start, scratch, monkeypatch):
    def run(script):
        result = subprocess.run(["bash", "-ec", script], capture_output=True, text=True,
                                timeout=120)
        assert result.returncode == 0, result.stdout + result.stderr

    describe, serve, *use = shell_blocks("docs/adding-a-module.md")
    monkeypatch.chdir(scratch)
    monkeypatch.setenv("PATH", str(BUILD), prepend=os.pathsep)
    run(describe)
    program, *arguments = shlex.split(serve)
    assert program == "paneld"
    daemon = start(None, *arguments, "--listen", "127.0.0.1:0")
    run("".join(use).replace("127.0.0.1:8235", f"127.0.0.1:{daemon.port}"))

    panel = daemon.panel("acme-480")
    status, chip = panel.get(), panel.get("/sim")
    assert (status["power"]["state"], status["calibration"]["state"]) == ("on", "stored")
    assert panel.get("/calibration")["method"] == "sensor"
    assert chip["vcom"] == pytest.approx(status["calibration"]["vcom"], abs=0.001)
    # On a loaded machine the samples come late; test-search.c has the real figure.
    assert abs(chip["vcom_code"] - chip["best_vcom_code"]) <= 3
