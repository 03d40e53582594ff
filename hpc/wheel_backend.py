"""The build backend of pyproject.toml: scikit-build-core, and then auditwheel.

auditwheel packs HDF5 and the other shared libraries into the wheel under names of their own. So
the wheel needs none of them on the system, and they cannot clash with those of h5py.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None
) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        wheel = Path(scratch, build.build_wheel(scratch, config_settings, metadata_directory))
        repaired = Path(scratch, "repaired")
        repair = ["auditwheel", "repair", "--wheel-dir", str(repaired), str(wheel)]
        if subprocess.run([sys.executable, "-m", *repair], check=False).returncode == 0:
            wheel = next(repaired.glob("*.whl"))
        else:
            print("warning: this wheel needs the libraries of this system", file=sys.stderr)
        Path(wheel_directory, wheel.name).write_bytes(wheel.read_bytes())
    return wheel.name
