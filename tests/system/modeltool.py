"""Runs paneld-model."""

import subprocess

from harness import BUILD

PANELD_MODEL = str(BUILD / "paneld-model")


def run(*args, stdin=None):
    """`stdin` is text or bytes. The output is text, with the bytes of stdout in `raw`."""
    data = stdin.encode() if isinstance(stdin, str) else stdin or b""
    result = subprocess.run([PANELD_MODEL, *map(str, args)], input=data, capture_output=True,
                            timeout=60)
    result.raw = result.stdout
    result.stdout = result.stdout.decode(errors="replace")
    result.stderr = result.stderr.decode(errors="replace")
    assert result.returncode in (0, 1, 2), result.stderr
    return result


def steps(stdout):
    """A module file's [init], as ["B1 43", "11", "wait 120"]."""
    found, section = [], None
    for line in stdout.splitlines():
        key, _, value = (part.strip() for part in line.split("#")[0].partition("="))
        if key.startswith("["):
            section = key
        elif key and section == "[init]":
            found.append({"send": "", "wait_ms": "wait "}[key] + value)
    return found
