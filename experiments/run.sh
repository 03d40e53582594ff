#!/usr/bin/env bash
# Builds bifid and runs the paper's experiments on all cores, into results/.
set -euo pipefail

usage() {
  cat <<'END'
usage: experiments/run.sh [--report] [all | NAME...] [--SECTION.KEY=VALUE...]

NAME is an experiment file in experiments/ without its .ini; the default is beam.
--report also writes each experiment's report, as "all" does. Other options go to `bifid run`.
BIFID_RANKS sets the number of ranks, and BIFID_RESULTS the folder of the results.
END
}

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
results=${BIFID_RESULTS:-results}
names=()
options=()
report=false
for argument; do
  case $argument in
    -h | --help) usage && exit ;;
    --report) report=true ;;
    all)
      report=true
      for file in "$root"/experiments/*.ini; do names+=("$(basename "$file" .ini)"); done
      ;;
    -*) options+=("$argument") ;;
    *)
      if [[ ! -f $root/experiments/$argument.ini ]]; then
        echo "there is no experiments/$argument.ini" >&2 && usage >&2 && exit 2
      fi
      names+=("$argument")
      ;;
  esac
done
((${#names[@]} > 0)) || names=(beam)

"$root/hpc/setup.sh"
if $report; then python_tools=$("$root/hpc/venv.sh" "$root/src/python"); fi
# nproc alone would follow OMP_NUM_THREADS, which clusters often set to 1.
ranks=${BIFID_RANKS:-$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)}
mkdir -p "$results"

status=0
for name in "${names[@]}"; do
  output=$results/$name.h5
  "$root/hpc/mpirun_here.sh" -np "$ranks" \
    "${BIFID_BUILD:-$root/build}/bifid" run "$root/experiments/$name.ini" "${options[@]}" \
    -o "$output" || {
    status=$?
    ((status == 3)) || exit "$status" # 3 is a finished study with some failed members
  }
  if $report; then "$python_tools/bifid-report" "$output" -o "$results/$name"; fi
done

if ! $report; then
  echo "Or add --report to this command, which installs what a report needs."
fi
exit "$status"
