# What the job scripts share.
# shellcheck shell=bash source-path=SCRIPTDIR

source "$BIFID_HPC/site.sh"
load_modules
program=${program:-bifid}

warned=false    # that the time limit is near
cancelled=false # by scancel, preemption or the time limit itself
trap 'warned=true; [[ -z ${launcher_id:-} ]] || kill -USR1 "$launcher_id" 2>/dev/null' USR1
trap 'cancelled=true' TERM # Slurm signals the ranks itself; the script waits while they publish.

# launch srun|mpirun ARGUMENT... runs bifid on every rank of the job, and returns its status.
launch() {
  local command argument status
  case $1 in
    srun) command=(srun --mpi=pmix --kill-on-bad-exit=1) ;;
    # By default mpirun kills the ranks within 2 s of a SIGTERM, too soon to publish a large study.
    mpirun) command=(env OMPI_MCA_odls_base_sigkill_timeout=8 mpirun) ;;
    *) echo "the launcher must be srun or mpirun, not \"$1\"" >&2 && return 2 ;;
  esac
  command+=("$program")
  for argument in "${@:2}"; do
    # A restarted job must keep what it has computed.
    [[ $argument == --force && ${SLURM_RESTART_COUNT:-0} != 0 ]] || command+=("$argument")
  done
  if $warned || $cancelled; then return 75; fi

  # The shell runs its traps only while the launcher is in the background. It polls, because bash
  # loses the status of a child that ends just as a signal interrupts `wait`.
  "${command[@]}" &
  launcher_id=$!
  while kill -0 "$launcher_id" 2>/dev/null; do sleep 0.2; done
  wait "$launcher_id"
  status=$?
  launcher_id=
  return "$status"
}
