"""Run a .m script in an Octave session, with its output, its questions and its exit status passed on."""

import os
import re
import secrets
import sys

from pysosdt.errors import InputError
from pysosdt.files.names import as_path, printable
from pysosdt.matlab.octave import as_literal, octave_session

# A prompt of `input` or `pause`, which oct2py marks, or one of the debugger.
_QUESTION = re.compile(r"\A.*?__stdin_prompt>|\A(?:keyboard|debug)> \Z", re.DOTALL)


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
    script = as_path(path).absolute()
    if not script.is_file():
        raise InputError(printable(f"{path} is not a file; give the path of a .m script"))
    output = _ScriptOutput()
    with octave_session() as session:
        from oct2py import Oct2PyError

        process = session._engine.repl.child  # oct2py tells that Octave has ended, but not how
        session._engine.repl.stdin_prompt_regex = _QUESTION  # its own also takes any "debug> " for one
        session._engine.stdin_handler = _answer
        command = f"pysosdt.internal.run_script({as_literal(script)}, '{output.marker}');"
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
        if question == prompt:  # unmarked, so the debugger's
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
