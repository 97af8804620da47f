"""The ``pysosdt`` command.

Each command is a module with a docstring (its help), ``add_arguments(parser)`` and ``run(arguments)``, which
returns the exit status. To add one, write the module and list it in `COMMANDS`. A module imports NumPy and
the rest of pysosdt inside ``run``, so that ``--help`` and ``shim-path`` answer at once. A longer command
keeps its work in modules named after it.
"""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from pysosdt import __version__
from pysosdt.cli import convert, design, install_shim, run, shim_path, solve
from pysosdt.cli.terminal import Exit, complain, discard_stdout
from pysosdt.errors import InputError

COMMANDS = {
    "solve": solve,
    "design": design,
    "convert": convert,
    "run": run,
    "shim-path": shim_path,
    "install-shim": install_shim,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of this process, and return its exit status."""
    try:
        status = _dispatch(sys.argv[1:] if argv is None else argv)
        print(end="", flush=True)  # so that a failure is met here, not as Python exits
        return int(status)
    except InputError as error:
        return complain(error, Exit.BAD_INPUT)
    except MemoryError:
        return complain("there is not enough free memory", Exit.NO_VERDICT)
    except KeyboardInterrupt:
        return complain("interrupted", Exit.INTERRUPTED)
    except BrokenPipeError:
        discard_stdout()
        return Exit.BROKEN_PIPE
    except OSError as error:  # from stdout, as trouble with a named file is an InputError
        discard_stdout()
        return complain(error, Exit.BAD_INPUT)


def _dispatch(argv: Sequence[str]) -> int:
    parser = _parser()
    if not argv:
        parser.error(f"give a command: {', '.join(COMMANDS)}")
    try:
        arguments = parser.parse_args(argv)
    except SystemExit:  # after --help or --version
        return Exit.OK
    return COMMANDS[arguments.command].run(arguments)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def _parser() -> argparse.ArgumentParser:
    # Without abbreviations, a new option cannot break a script.
    parser = _Parser(
        prog="pysosdt", description="A conic solver, and a drop-in for SeDuMi.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"pysosdt {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        text = module.__doc__ or ""
        summary = text.partition("\n")[0]
        module.add_arguments(commands.add_parser(name, help=summary, description=text, allow_abbrev=False))
    return parser
