"""Private Linux namespaces that stand in for hosts."""

import os
import subprocess
from contextlib import contextmanager

import pytest
from support.program import Program

KINDS = ["--net", "--uts", "--mount"]


class Host:
    """A network, a name and mounts of its own. Its loopback is all that it can reach."""

    def __init__(self, holder):
        self.holder = holder

    def enter(self, folder="/"):
        return ["nsenter", f"--target={self.holder}", *KINDS, "env", f"--chdir={folder}"]

    def shell(self, script):
        subprocess.run([*self.enter(), "sh", "-ec", script], check=True)


class HostedProgram(Program):
    def __init__(self, host, folder):
        super().__init__(folder)
        self.host = host

    def command(self, *arguments, ranks=None):
        command = super().command(*arguments, ranks=ranks)
        return [*self.host.enter(self.folder), "OMPI_MCA_oob_tcp_if_include=lo", *command]


@contextmanager
def private_host(name):
    """Skips the test where namespaces cannot be made, except in CI, where it fails."""
    command = ["unshare", *KINDS, "sh", "-c", "echo ready; exec cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if holder.stdout.readline() != b"ready\n":
            (pytest.fail if os.environ.get("CI") else pytest.skip)("cannot make a namespace")
        host = Host(holder.pid)
        # Slurm wants an address beside 127.0.0.1.
        host.shell(f"hostname {name}; ip link set lo up; ip address add 127.0.0.2/8 dev lo")
        yield host
