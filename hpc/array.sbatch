#!/bin/bash
# Runs each experiment file as one job of an array, and writes NAME.ini to FOLDER/NAME.h5. Options
# go to every run.
#   hpc/submit.sh array FOLDER EXPERIMENT.ini... [OPTION...]
#SBATCH --job-name=bifid
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append

BIFID_HPC=${BIFID_HPC:-$PWD/hpc}
# shellcheck source-path=SCRIPTDIR source=job.sh
source "$BIFID_HPC/job.sh" || exit 2

folder=$1
experiments=()
options=()
for argument in "${@:2}"; do
  if [[ $argument == *.ini && $argument != -* ]]; then
    experiments+=("$argument")
  else
    options+=("$argument")
  fi
done
experiment=${experiments[${SLURM_ARRAY_TASK_ID:?submit this with hpc/submit.sh array}]:?no such experiment}

mkdir -p "$folder" || exit 2
launch "$launcher" run "$experiment" "${options[@]}" -o "$folder/$(basename "$experiment" .ini).h5"
