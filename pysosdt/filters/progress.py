"""One line of progress on a terminal, for designs that take long."""

import sys
import time
from types import TracebackType

from pysosdt.conic.solution import Progress

_QUIET_SECONDS = 1.5


class ProgressLine:
    """A context that rewrites one line of stderr, and clears it at the end. It is an engine callback too.

    It writes nothing unless stderr is a terminal and the design has already taken a while.
    """

    def __init__(self, title: str) -> None:
        self.title = title
        self._began = time.perf_counter()
        self._width = 0

    def show(self, text: str) -> None:
        """Replace the line."""
        seconds = time.perf_counter() - self._began
        if seconds >= _QUIET_SECONDS and getattr(sys.stderr, "isatty", bool)():
            line = f"{self.title}: {text}, {seconds:.0f} s"
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(line)

    def __call__(self, progress: Progress) -> bool:
        """Show an iteration of the engine, and let it go on."""
        self.show(f"iteration {progress.iteration}, gap {progress.gap:.0e}")
        return False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
