#!/usr/bin/env bash
# usage: hpc/venv.sh PIP-ARGUMENT...
# Installs Python packages into build/venv, which it makes if needed, and prints its bin folder.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${BIFID_BUILD:-$root/build}/venv

if ! "$venv/bin/pip" --version >/dev/null 2>&1; then
  "$root/hpc/setup.sh" --install python3-venv || true
  # The system's Python is the one that python3-venv serves; a cluster has its own on the PATH.
  /usr/bin/python3 -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null &&
    python=/usr/bin/python3 || python=python3
  "$python" -m venv --clear "$venv" >&2
fi
"$venv/bin/pip" install --quiet --disable-pip-version-check "$@" >&2
echo "$venv/bin"
