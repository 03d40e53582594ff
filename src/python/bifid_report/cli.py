"""The program `bifid-report`, which `bifid report` runs."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from bifid_report import FileError
from bifid_report.report.kinds import describe
from bifid_report.report.page import write_report

EXIT_BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="bifid-report",
        description="Writes FOLDER/index.html, each figure as PNG and PDF, and each table as CSV "
        "and LaTeX.",
        epilog="example: bifid-report beam.h5 -o beam-report",
    )
    parser.add_argument(
        "file", metavar="FILE.h5", type=Path, help="from bifid run, fit or propagate"
    )
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path, required=True)
    parser.add_argument("--as", dest="program", default=parser.prog, help=argparse.SUPPRESS)
    options = parser.parse_args(arguments)
    # The page and the tables show any name, even where the figures' font lacks its letters.
    warnings.filterwarnings("ignore", "Glyph .* missing from")
    try:
        report = describe(options.file)
        write_report(report, options.output)
    except FileError as error:
        print(f"{options.program}: error: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except OSError as error:
        place = error.filename or options.output
        print(f"{options.program}: error: cannot write {place}: {error.strerror}", file=sys.stderr)
        return EXIT_BAD_INPUT
    print(report.answer.result, report.answer.trust, sep="\n")
    print(options.output / "index.html")
    return 0
