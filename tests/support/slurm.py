"""A real one-node Slurm in a private host."""

import os
import subprocess
import time
from contextlib import ExitStack, contextmanager

from support.namespaces import private_host
from support.program import BUILD
from support.studies import wait_until

CONFIGURATION = """\
ClusterName=test
SlurmctldHost=node(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
TmpFS={folder}
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=10
NodeName=node NodeAddr=127.0.0.1 CPUs=32
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


class Slurm:
    def __init__(self, host, folder):
        self.host = host
        self.spool = folder / "spool"
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("SLURM")},
            "SLURM_CONF": str(folder / "slurm.conf"),
            "BIFID_PROGRAM": str(BUILD / "bifid"),
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_oob_tcp_if_include": "lo",
            "OMPI_MCA_hwloc_base_binding_policy": "none",
        }

    def __call__(self, *command, folder="/", status=0, **variables):
        result = subprocess.run(
            [*self.host.enter(folder), *map(str, command)],
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert status is None or result.returncode == status, result.stderr
        return result

    def field(self, job, name):
        """Of the job, or of each job of an array."""
        words = self("scontrol", "show", "job", job).stdout.split()
        return [word.partition("=")[2] for word in words if word.startswith(name + "=")]

    def await_end(self, job):
        """Returns the exit code and the signal of each of its jobs."""
        wait_until(lambda: not self("squeue", "--noheader", "--jobs", job).stdout, pause=0.2)
        return self.field(job, "ExitCode")

    def await_steps_gone(self):
        """A job that restarts sooner finds the sockets of its last step in the way."""
        wait_until(lambda: not any(self.spool.glob("stepd.*")))
        time.sleep(2)  # slurmd also refuses a credential from the second in which it revoked one.

    def cancel_all(self):
        self("scancel", "--user=root")
        wait_until(lambda: not self("squeue", "--noheader").stdout, pause=0.2)


@contextmanager
def private_slurm(folder):
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    (folder / "spool").mkdir()
    with ExitStack() as stack:
        slurm = Slurm(stack.enter_context(private_host("node")), folder)
        log = stack.enter_context((folder / "daemons.log").open("w"))

        def start(*command):
            daemon = subprocess.Popen(
                [*slurm.host.enter(folder), *command], env=slurm.environment, stdout=log, stderr=log
            )
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        slurm("mungekey", "--create", f"--keyfile={folder}/munge.key")
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        # pytest's folders are closed to other users, which munged accepts only when forced.
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: "idle" in slurm("sinfo", status=None).stdout, pause=0.2)
        yield slurm
