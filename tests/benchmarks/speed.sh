#!/usr/bin/env bash
# usage: tests/benchmarks/speed.sh [--only floor|peers|study|prediction|scaling|gp ...] [--baseline BUILD]
# Builds the benchmarks, installs the peers, and prints the figures of docs/speed.md.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${BIFID_BUILD:-$root/build}

"$root/hpc/setup.sh" -DBIFID_BUILD_BENCHMARKS=ON
cmake --build "$build" --target methods_network_benchmark methods_fit_benchmark >&2
[[ -n ${TORCH_PYTHON:-} ]] || "$root/hpc/setup.sh" --install python3-torch
# The peers get an environment of their own, apart from that of the tests.
peers=$(BIFID_BUILD=$build/peers "$root/hpc/venv.sh" jax scikit-learn smt matplotlib)
OMP_NUM_THREADS=1 exec "$peers/python" "$root/tests/benchmarks/speed.py" "$@"
