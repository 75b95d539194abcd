"""The library as a program outside the tree meets it."""

import os
import re
import shutil
import subprocess

from harness import BUILD, SOURCE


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
    assert sorted(exported) == sorted(f"{name}@@LIBPANELD_0.1" for name in declared)

    def example(name, *args):
        shutil.copy(SOURCE / "client/examples" / f"{name}.c", scratch)
        output("cc", "-Wall", "-Werror", f"{name}.c", "-o", name, *flags, cwd=scratch)
        return output(scratch / name, *args, env=env)

    assert example("status") == "front is a pd035qx2, and is on\n"
    example("dim", "front", "40")
    assert front.get()["backlight"]["percent"] == 40
    assert example("save-vcom", "front", "B2", "1.45") == "revision 1: 1.454 V\n"
    assert front.chip(0x1E) == 0xF3

    for page in "paneld.8", "paneld.conf.5", "panelctl.1", "libpaneld.3":
        assert ".SH NAME" in find(root, page).read_text()
