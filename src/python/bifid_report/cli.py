"""The program `bifid-report`."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from bifid_report import FileError, Model, Results, load
from bifid_report.report.content import Report
from bifid_report.report.models import describe_model
from bifid_report.report.page import write_report
from bifid_report.report.propagation import describe_propagation
from bifid_report.report.studies import describe_results

EXIT_BAD_INPUT = 2


def _describe(path: Path) -> Report:
    file = load(path)
    if isinstance(file, Results):
        return describe_results(file)
    if isinstance(file, Model):
        return describe_model(file)
    return describe_propagation(file)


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
    options = parser.parse_args(arguments)
    # The page and the tables show any name, even where the figures' font lacks its letters.
    warnings.filterwarnings("ignore", "Glyph .* missing from")
    try:
        report = _describe(options.file)
        write_report(report, options.output)
    except FileError as error:
        print(f"bifid-report: error: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except OSError as error:
        place = error.filename or options.output
        print(f"bifid-report: error: cannot write {place}: {error.strerror}", file=sys.stderr)
        return EXIT_BAD_INPUT
    print(report.finding)
    print(options.output / "index.html")
    return 0
