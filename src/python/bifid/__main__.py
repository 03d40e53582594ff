"""The `bifid` program, on threads."""

import os
import signal
import sys
from pathlib import Path

from bifid import _core

EXPERIMENTS = Path(__file__).with_name("experiments")


def main() -> int:
    # Python ignores it, and a closed pipe would then be an error of the program and its simulators.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    reporter = [sys.executable, str(Path(__file__).with_name("_reporter.py"))]
    return _core.main([os.fsencode(word) for word in sys.argv[1:]], EXPERIMENTS, reporter)


if __name__ == "__main__":
    sys.exit(main())
