"""Drive Octave from Python through oct2py, with the shim on its path."""

import contextlib
import functools
import os
import re
import secrets
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pysosdt.errors import InputError
from pysosdt.extras import needs_extra
from pysosdt.matlab.shim import shim_folder

_QUESTION = re.compile(r"\A.*?__stdin_prompt>|\A(?:keyboard|debug)> \Z", re.DOTALL)


def octave_session(**options: Any) -> Any:
    """Start an oct2py session in which ``sedumi`` is pysosdt, run by this interpreter.

    Parameters
    ----------
    **options
        Passed to `oct2py.Oct2Py`.

    Returns
    -------
    oct2py.Oct2Py
        End it with ``exit()``, or use it in a ``with`` statement.

    Raises
    ------
    ImportError, FileNotFoundError
        If oct2py or Octave is missing.

    Examples
    --------
    >>> import pysosdt as ps
    >>> with ps.octave_session() as octave:
    ...     octave.eval("x = sedumi([1 1], 1, [1 2], struct('l', 2), struct('fid', 0));")
    ...     print(octave.pull("x")[0].round(6))
    [1.]
    """
    with _quiet_start(options.pop("executable", None)):
        with needs_extra("octave"), _plain_folder():
            import oct2py
        return _with_shim(oct2py.Oct2Py)(**options)


def run_script(path: str | os.PathLike[str]) -> int:
    """Run a .m script in Octave with the shim on its path, and print its output as it comes.

    The script runs in the current folder, and finds the functions that lie beside it.

    Returns
    -------
    int
        0 on success, 1 after an error (which goes to stderr), or the status given to ``exit``.

    Raises
    ------
    InputError
        If there is no such file, or the script asks for input and gets none.
    ImportError, FileNotFoundError
        If oct2py or Octave is missing.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pysosdt.matlab import run_script
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     script = pathlib.Path(folder, "example.m")
    ...     _ = script.write_text("disp(sedumi_version())")
    ...     run_script(script)
    1.3.7
    0
    """
    script = Path(path).absolute()
    if not script.is_file():
        raise InputError(f"{path} is not a file; give the path of a .m script")
    output = _ScriptOutput()
    with octave_session() as session:
        from oct2py import Oct2PyError

        process = session._engine.repl.child  # oct2py tells that Octave has ended, but not how
        session._engine.repl.stdin_prompt_regex = _QUESTION  # its own also takes any "debug> " for one
        session._engine.stdin_handler = _answer
        command = f"pysosdt.internal.run_script({_text(script)}, '{output.marker}');"
        try:
            session.eval(command, stream_handler=output.take)
        except Oct2PyError:
            if process.isalive():
                raise
            return int(128 + process.signalstatus if process.signalstatus else process.exitstatus)
    if not output.ended:
        raise KeyboardInterrupt  # oct2py passes it on to Octave, and returns as if all were well
    return int(output.failed)


def _answer(prompt: str) -> str:
    """Pass a question on to the user. Where there is none, go past `pause` and `keyboard`."""
    question = prompt.removesuffix("__stdin_prompt>")
    try:
        return input(question.replace("\r\n", "\n"))  # lines that came with it still have a terminal's ends
    except EOFError:
        print(flush=True)
        if question == prompt:
            return "dbcont"
        if "Paused" in question:
            return ""
        raise InputError(f"the script asks {question!r}, but the standard input has ended") from None


class _ScriptOutput:
    """Prints Octave's lines. A marker ends the script's own; whatever follows it is its error."""

    def __init__(self) -> None:
        self.marker = secrets.token_hex(8)
        self.ended = self.failed = False

    def take(self, line: str) -> None:
        if self.ended:
            self.failed = True
            print(line, file=sys.stderr, flush=True)
        elif line.endswith(self.marker):
            self.ended = True
            print(line.removesuffix(self.marker), end="", flush=True)
        else:
            print(line, flush=True)


@functools.cache
def _with_shim(base: Any) -> Any:
    class Session(base):
        def restart(self) -> None:
            """Start Octave. oct2py also does this by itself, when Octave has died."""
            with _plain_folder():
                super().restart()
            self.eval(
                f"crash_dumps_octave_core(false); addpath({_text(shim_folder())}); "
                f"setenv('PYSOSDT_PYTHON', {_text(sys.executable)}); cd({_text(Path.cwd())});"
            )

    return Session


@contextlib.contextmanager
def _quiet_start(executable: str | None) -> Iterator[None]:
    """Give oct2py an Octave command that prints nothing at start-up and keeps no history.

    It goes through the environment, because importing oct2py already starts a session.
    """
    before = os.environ.get("OCTAVE_EXECUTABLE")
    command = executable or before or ("octave" if shutil.which("octave") else "octave-cli")
    if not shutil.which(command) and not shutil.which(shlex.split(command)[0]):
        raise FileNotFoundError(
            "Octave was not found; install it (apt install octave), or set OCTAVE_EXECUTABLE to its path"
        )
    if found := shutil.which(command):
        command = shlex.quote(Path(found).as_posix())
    headless = sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    os.environ["OCTAVE_EXECUTABLE"] = f"{command} --no-history" + " --no-window-system" * headless
    try:
        yield
    finally:
        if before is None:
            del os.environ["OCTAVE_EXECUTABLE"]
        else:
            os.environ["OCTAVE_EXECUTABLE"] = before


def _plain_folder() -> contextlib.AbstractContextManager[None]:
    """Leave the current folder if its name would act as code in the ``cd("...")`` that oct2py runs."""
    here = Path.cwd()
    return (
        contextlib.chdir(here.anchor)
        if re.search(r'["\\\x00-\x1f]', here.as_posix())
        else contextlib.nullcontext()
    )


def _text(path: str | Path) -> str:
    """Spell a path as an Octave expression in which no character can act as code."""
    return f"char({list(os.fsencode(path))})"
