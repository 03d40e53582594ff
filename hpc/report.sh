#!/usr/bin/env bash
# usage: hpc/report.sh FILE.h5 -o FOLDER
# What `bifid report` runs in a CMake build: it finds a Python that can draw the report.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
needs='import sys; from importlib.util import find_spec
sys.exit(sys.version_info < (3, 10) or not all(map(find_spec, ("h5py", "matplotlib", "pandas"))))'
export PYTHONSAFEPATH=1

for python in ${BIFID_PYTHON:+"$BIFID_PYTHON"} python3 "${BIFID_BUILD:-$root/build}/venv/bin/python" \
  /usr/bin/python3; do
  if "$python" -c "$needs" 2>/dev/null; then
    PYTHONPATH=$root/src/python${PYTHONPATH:+:$PYTHONPATH} exec "$python" -m bifid_report "$@"
  fi
done
if command -v bifid-report >/dev/null; then exec bifid-report "$@"; fi
echo 'bifid: error: a report needs Python 3.10 or later; install its packages with "pip install' \
  'h5py matplotlib pandas", or set BIFID_PYTHON to a Python that has them' >&2
exit 1
