"""The solver's side of the mailbox: take request n, run its handler, and write the reply."""

import _thread
import contextlib
import os
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from pysosdt.errors import InfeasibleError, InputError
from pysosdt.matlab.bridge.arguments import bind
from pysosdt.matlab.bridge.handlers import HANDLERS
from pysosdt.matlab.bridge.processes import remove_folder
from pysosdt.matlab.bridge.values import read_request, write_reply

_IDENTIFIERS = {
    InputError: "pysosdt:input",
    InfeasibleError: "pysosdt:infeasible",
    MemoryError: "pysosdt:memory",
}


class Mailbox:
    """Answers the requests in a folder. When `owner_is_running` turns false, it ends the process."""

    def __init__(self, folder: Path, owner_is_running: Callable[[], bool]) -> None:
        self._folder = folder
        self._owner_is_running = owner_is_running
        self._current: str | None = None  # the request whose handler is running
        threading.Thread(target=self._keep_watch, daemon=True).start()

    def serve(self) -> NoReturn:
        """Answer each request as its `go` marker appears, and clear it away at its `over` marker."""
        signal.signal(signal.SIGINT, self._interrupt)
        answered: set[str] = set()
        idle_since = time.monotonic()
        while True:
            try:
                names = [path.name.partition(".") for path in self._folder.iterdir()]
            except FileNotFoundError:
                os._exit(0)
            posted = {number for number, _, kind in names if kind == "go"}
            over = {number for number, _, kind in names if kind == "over"}
            answered &= posted
            for number in over:
                self._clear(number)
            for number in posted - over - answered:
                self.answer(number)
                idle_since = time.monotonic()
                answered.add(number)
            idle = time.monotonic() - idle_since
            time.sleep(min(max(idle / 20, 0.0005), 0.004 if idle < 60 else 0.02))

    def answer(self, number: str) -> None:
        """Run one request. All that its handler prints goes to the log."""
        with (
            contextlib.suppress(KeyboardInterrupt),
            self._file(number, "log").open("w", buffering=1, encoding="utf-8", newline="\n") as log,
            contextlib.redirect_stdout(log),
            contextlib.redirect_stderr(log),
            warnings.catch_warnings(record=True) as caught,
        ):
            reply = self._file(number, "reply")
            try:
                outputs = self._run(number)
                notes = [str(note.message) for note in caught if issubclass(note.category, UserWarning)]
                write_reply(reply, outputs=outputs, **({"warnings": notes} if notes else {}))
            except Exception as error:
                write_reply(reply, failure=_describe(error))
            log.flush()
            self._file(number, "done").touch()

    def _run(self, number: str) -> tuple[Any, ...]:
        self._current = number
        try:
            name, arguments = read_request(self._file(number, "request"))
            if name not in HANDLERS:
                raise InputError(f"{name} is not in this version of pysosdt; install the shim again")
            positional, options = bind(HANDLERS[name], arguments)
            results = HANDLERS[name](*positional, **options)
        finally:
            self._current = None
        return results if isinstance(results, tuple) else (results,)

    def _file(self, number: str, kind: str) -> Path:
        return self._folder / f"{number}.{kind}"

    def _clear(self, number: str) -> None:
        with contextlib.suppress(PermissionError):  # Windows, while the host has a file open: try again
            for kind in ("request", "go", "log", "reply", "done", "over"):
                self._file(number, kind).unlink(missing_ok=True)

    def _cancelled(self) -> bool:
        number = self._current
        return number is not None and self._file(number, "over").exists()

    def _keep_watch(self) -> NoReturn:
        while self._owner_is_running():
            if self._cancelled():
                _thread.interrupt_main()
            time.sleep(0.05)
        remove_folder(self._folder)
        os._exit(0)

    def _interrupt(self, *_: object) -> None:
        # This runs in the main thread, so the check cannot be out of date.
        if self._cancelled():
            self._current = None
            raise KeyboardInterrupt


def _describe(error: Exception) -> tuple[str, str]:
    """Return the identifier and the message of the error that the shim is to raise."""
    for kind, identifier in _IDENTIFIERS.items():
        if isinstance(error, kind):
            return identifier, str(error) or kind.__name__
    return "pysosdt:internal", "".join(traceback.format_exception(error)).rstrip()
