"""Data frames, figures and reports from the HDF5 files that bifid writes."""

from bifid_report.files import FileError
from bifid_report.loading import load
from bifid_report.model import Model
from bifid_report.propagation import Propagation
from bifid_report.results import Results

__all__ = ["FileError", "Model", "Propagation", "Results", "load"]
