"""Picks the report for a file."""

from pathlib import Path

from bifid_report import Model, Results, load
from bifid_report.report.content import Report
from bifid_report.report.models import describe_model
from bifid_report.report.propagation import describe_propagation
from bifid_report.report.studies import describe_results


def describe(path: Path) -> Report:
    """Raises `FileError`."""
    file = load(path)
    if isinstance(file, Results):
        return describe_results(file)
    if isinstance(file, Model):
        return describe_model(file)
    return describe_propagation(file)
