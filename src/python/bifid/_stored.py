"""What models, propagations and studies share: each is one of the program's files."""

import os
import shutil
import tempfile
import weakref
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from bifid._errors import InputError
from bifid._tables import PathLike

if TYPE_CHECKING:
    from bifid_report.report.content import Report
    from matplotlib.figure import Figure

Kind = TypeVar("Kind", bound="Stored")


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked worker must leave its parent's file alone.
        shutil.rmtree(folder, ignore_errors=True)


def _from_bytes(kind: type[Kind], name: str, content: bytes) -> Kind:
    with tempfile.TemporaryDirectory(prefix="bifid-") as folder:
        (Path(folder) / name).write_bytes(content)
        return kind(Path(folder) / name)


class Stored:
    """It keeps a private copy of its file, so later changes to the original do not reach it."""

    def __init__(self, file: PathLike) -> None:
        folder = Path(tempfile.mkdtemp(prefix="bifid-"))
        weakref.finalize(self, _remove, folder, os.getpid())
        self._file = Path(shutil.copyfile(file, folder / Path(file).name))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bytes, (type(self), self._file.name, self._file.read_bytes())

    def __repr__(self) -> str:
        return self.summary().rstrip()

    def _repr_html_(self) -> str:
        from bifid_report.report.page import notebook_html

        return notebook_html(self._report)

    @cached_property
    def _report(self) -> "Report":
        from bifid_report.report.kinds import describe

        return describe(self._file)

    def summary(self) -> str:
        """What `bifid summary` prints."""
        raise NotImplementedError

    def save(self, path: PathLike) -> None:
        """Writes the file that the program would. It replaces any there, whole or not at all."""
        target = Path(path)
        if not target.parent.is_dir():
            raise InputError(f"cannot write {target}: its folder does not exist")
        with tempfile.TemporaryDirectory(prefix=".bifid-", dir=target.parent) as drafts:
            os.replace(shutil.copyfile(self._file, Path(drafts, "draft")), target)

    def report(self, folder: PathLike) -> Path:
        """Writes what `bifid report` does, and returns the path of the page."""
        from bifid_report import FileError
        from bifid_report.report.page import write_report

        try:
            write_report(self._report, Path(folder))
        except FileError as error:
            raise InputError(str(error)) from None
        return Path(folder) / "index.html"

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return [plot.name for plot in self._report.plots]

    def plot(self, name: str | None = None) -> "Figure":
        """One figure of the report, by default its first, as a figure of pyplot."""
        from matplotlib import pyplot

        found = [plot for plot in self._report.plots if name in (None, plot.name)]
        if not found:
            raise InputError(f"there is no plot {name!r}; the plots are {', '.join(self.plots)}")
        figure = pyplot.figure(layout="constrained")
        found[0].draw(figure)
        return figure
