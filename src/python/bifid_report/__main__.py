import sys

from bifid_report.cli import main

sys.exit(main())
