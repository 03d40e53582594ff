#!/usr/bin/env bash
# Builds everything, then runs the unit tests and the tests that drive the program.
# Arguments go to hpc/setup.sh.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/.."
hpc/setup.sh --tests "$@"
python_tools=$(hpc/venv.sh -r tests/requirements.txt)

ctest --test-dir "${BIFID_BUILD:-build}" --output-on-failure --no-tests=error --parallel "$(nproc)"
"$python_tools/pytest" --quiet --numprocesses auto --maxprocesses 4 tests --ignore tests/system
