#!/bin/bash
# Runs one bifid command, and queues itself again at each time limit until the work is complete.
#   hpc/submit.sh requeue run experiments/beam.ini -o beam.h5
#SBATCH --job-name=bifid
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
#SBATCH --requeue

BIFID_HPC=${BIFID_HPC:-$PWD/hpc}
# shellcheck source-path=SCRIPTDIR source=job.sh
source "$BIFID_HPC/job.sh" || exit 2

output_in() {
  while (($# > 0)); do
    case $1 in
      -o | --output) echo "${2:-}" ;;
      --output=*) echo "${1#*=}" ;;
    esac
    shift
  done
}

launch "$launcher" "$@"
status=$?
if $cancelled; then exit "$status"; fi

# The launcher's status is not enough: a signalled one may hide the program's, and srun returns 0
# when a node fails to start the ranks. So ask the file too; 75 is incomplete.
"$program" summary "$(output_in "$@")" --check >/dev/null 2>&1
case $status:$? in
  75:* | 0:75) ;;
  [023]:*) exit "$status" ;;
  *) $warned || exit "$status" ;;
esac

if ((${SLURM_RESTART_COUNT:-0} >= most_restarts)); then
  echo "not complete after $most_restarts restarts; submit the same command to go on" >&2
  exit 75
fi
scontrol requeue "$SLURM_JOB_ID"
