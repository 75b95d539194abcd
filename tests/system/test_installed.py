"""The library as a program outside the tree meets it."""

import os
import re
import shutil
import subprocess

from harness import BUILD, SOURCE, wait_for


def output(*command, **more):
    return subprocess.check_output(command, text=True, **more)


def find(root, pattern):
    return next(root.rglob(pattern))


def test_the_installed_library(front, scratch):
    root = scratch / "root"
    subprocess.run(["make", "-s", "-C", BUILD, "install", f"DESTDIR={root}"], check=True)
    library, header = find(root, "libpaneld.so.0"), find(root, "paneld.h")
    env = {**os.environ, "PKG_CONFIG_PATH": str(find(root, "libpaneld.pc").parent),
           "PKG_CONFIG_SYSROOT_DIR": str(root), "LD_LIBRARY_PATH": str(library.parent),
           "PANELD_URL": front.daemon.url}
    flags = output("pkg-config", "--cflags", "--libs", "libpaneld", env=env).split()
    # A library that was built with sanitizers needs them in the program too.
    flags += re.findall(r"^CFLAGS = .*(-fsanitize=\S+)", (BUILD / "Makefile").read_text(), re.M)

    for compiler, language, standard in ("cc", "c", "c99"), ("c++", "c++", "c++11"):
        output(compiler, "-x", language, f"-std={standard}", "-Wall", "-Wextra", "-pedantic",
               "-Werror", "-fsyntax-only", header)

    symbols = output("nm", "-D", "--defined-only", library)
    exported = re.findall(r" [^A] (\S+)", symbols)
    declared = re.findall(r"^(?!typedef)\w[\w *]*?(paneld_\w+)\(", header.read_text(), re.M)
    assert sorted(name.partition("@@")[0] for name in exported) == sorted(declared)
    packaged = re.findall(r"paneld_\w+@\S+", (SOURCE / "debian/libpaneld0.symbols").read_text())
    assert sorted(name.replace("@@", "@") for name in exported) == sorted(packaged)

    def build(name):
        shutil.copy(SOURCE / "client/examples" / f"{name}.c", scratch)
        output("cc", "-Wall", "-Werror", f"{name}.c", "-o", name, *flags, cwd=scratch)
        return scratch / name

    def example(name, *args):
        return output(build(name), *args, env=env)

    assert example("status") == "front is a pd035qx2, and is on\n"
    example("dim", "front", "40")
    assert front.get()["backlight"]["percent"] == 40
    assert example("save-vcom", "front", "B2", "1.45") == "revision 1: 1.454 V\n"
    assert front.chip(0x1E) == 0xF3

    front.daemon.ctl("policy", "front", "sleep_after_s=1")
    wait_for(lambda: front.get()["power"]["state"] == "standby")
    with subprocess.Popen([build("keep-awake"), "front"], stdin=subprocess.PIPE, env=env) as paying:
        wait_for(lambda: front.get()["power"]["state"] == "on")
    assert paying.returncode == 0
    wait_for(lambda: front.get()["power"]["state"] == "standby")

    heard = scratch / "heard"
    with (heard.open("w") as file,
          subprocess.Popen(build("watch"), stdout=file, stderr=file, env=env) as watch):
        try:
            wait_for(lambda: heard.read_text().startswith("front: Asleep"))
            front.daemon.restart()
            front.daemon.ctl("policy", "front", "hours=off", "trust_clock=yes")
            wait_for(lambda: "front: Closed" in heard.read_text())
        finally:
            watch.terminate()
    assert "has closed the event stream" in heard.read_text()

    for page in "paneld.8", "paneld.conf.5", "panelctl.1", "libpaneld.3":
        assert ".SH NAME" in find(root, page).read_text()
