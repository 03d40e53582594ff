#!/bin/bash
# Runs one bifid command with mpirun, and stops it cleanly two minutes before the time limit.
#   hpc/submit.sh mpirun run experiments/beam.ini -o beam.h5
#SBATCH --job-name=bifid
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append

BIFID_HPC=${BIFID_HPC:-$PWD/hpc}
# shellcheck source-path=SCRIPTDIR source=job.sh
source "$BIFID_HPC/job.sh" || exit 2

launch mpirun "$@"
