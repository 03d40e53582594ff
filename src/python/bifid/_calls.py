"""Runs a workflow on a thread of its own, so that Python's stays free for messages and Ctrl-C."""

import queue
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from bifid import _core
from bifid._errors import BifidWarning, Error

Result = TypeVar("Result")

Progress = bool | Callable[[str, int, int], None]
"""Whether to print notices and progress, or a function of a job's label, tasks done and total."""

QUIET_SECONDS = 1.0  # A job that ends sooner shows no progress.


class Call:
    """One call of a workflow. Whatever Python does for it happens on the caller's thread."""

    def __init__(self, folder: Path, progress: Progress) -> None:
        self.folder = folder
        """For the files that stand in for the caller's objects."""
        self._progress = progress
        self._start = time.monotonic()
        self._has_open_line = False
        self._warnings: list[str] = []
        self._requests: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._is_stopped = False

    def run(self, workflow: Callable[[_core.Caller], Result]) -> Result:
        caller = _core.Caller(
            lambda line: self._requests.put(partial(self._notify, line)),
            lambda *job: self._requests.put(partial(self._show, *job)),
        )
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(workflow, caller)
            future.add_done_callback(lambda _: self._requests.put(None))
            try:
                self._serve()
            except BaseException:
                self._is_stopped = True
                caller.stop()
                raise
            finally:
                self._end_line()
        for line in self._warnings:
            warnings.warn(line, BifidWarning, stacklevel=3)
        try:
            return future.result()
        except Error as error:
            raise type(error)(self._in_callers_terms(str(error))) from None

    def ask(self, question: Callable[[], Result]) -> Result | None:
        """Lets a workflow's thread have something done on the caller's. None after a stop."""
        answers: queue.SimpleQueue[Result] = queue.SimpleQueue()
        self._requests.put(lambda: answers.put(question()))
        while not self._is_stopped:
            with suppress(queue.Empty):
                return answers.get(timeout=0.1)
        return None

    def _serve(self) -> None:
        while True:
            try:
                # A signal may land on another thread, and is then seen only when this one wakes.
                request = self._requests.get(timeout=0.1)
            except queue.Empty:
                continue
            if request is None:
                return
            request()

    def _in_callers_terms(self, text: str) -> str:
        """A data frame's file has a header, and counts its lines from 1."""
        folder = re.escape(f"{self.folder}/")
        lines = rf"{folder}(\w+)\.csv, line (\d+)"
        text = re.sub(lines, lambda found: f"{found[1]}, row {int(found[2]) - 2}", text)
        return re.sub(rf"{folder}(\w+)\.(?:csv|ini)(?:, line \d+)?", r"\1", text)

    def _notify(self, line: str) -> None:
        line = self._in_callers_terms(line)
        if line.startswith("warning: "):
            self._warnings.append(line.removeprefix("warning: "))
        elif self._progress is True:
            self._end_line()
            print(f"bifid: {line}", file=sys.stderr)

    def _show(self, label: str, done: int, tasks: int, has_ended: bool) -> None:
        seconds = time.monotonic() - self._start
        if callable(self._progress):
            self._progress(label, done, tasks)
        elif self._progress and seconds > QUIET_SECONDS:
            print(
                f"\r{label}: {done}/{tasks}, {seconds:.0f} s ", end="", file=sys.stderr, flush=True
            )
            self._has_open_line = True
        if has_ended:
            self._end_line()

    def _end_line(self) -> None:
        if self._has_open_line:
            print(file=sys.stderr)
        self._has_open_line = False


@contextmanager
def calling(progress: Progress) -> Iterator[Call]:
    with tempfile.TemporaryDirectory(prefix="bifid-") as folder:
        yield Call(Path(folder), progress)
