"""A native build on an older node."""

import platform
import subprocess

import pytest


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the check is for x86-64")
def test_an_old_processor_gets_a_message_and_no_illegal_instruction(bifid):
    if "portable" in bifid("--version").stdout:
        pytest.skip("this build runs on any processor")
    emulator = ["qemu-x86_64", "-cpu", "qemu64"]
    result = subprocess.run(
        [*emulator, *bifid.command("--version")], capture_output=True, text=True
    )
    assert result.returncode == 1
    assert "-DBIFID_CPU=portable" in result.stderr
