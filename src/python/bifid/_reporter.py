"""What `bifid report` runs. As a script it imports nothing from the user's folder."""

import sys

from bifid_report.cli import main

if __name__ == "__main__":
    sys.exit(main())
