#!/bin/sh
# Makes ./configure, which a git checkout does not have.
set -eu
cd "$(dirname "$0")"
mkdir -p autotools/m4
autoreconf --install >/dev/null
