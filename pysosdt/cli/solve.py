"""Solve the conic problem in a MAT, Octave or SDPA file.

The exit status is 0 on a verdict (optimal, inaccurate or infeasible), 1 without one, and 2 on bad input.
"""

import argparse
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pysosdt
from pysosdt.cli import terminal
from pysosdt.cli.terminal import Exit
from pysosdt.errors import InputError

if TYPE_CHECKING:
    from pysosdt.conic.solution import Solution

_SETTINGS = ("tol", "max_iterations", "time_limit")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    number, whole = terminal.nonnegative_number, terminal.whole_number
    parser.add_argument("file", metavar="FILE", help="holds A (or At), b, c and K, or is sparse SDPA")
    parser.add_argument("-o", "--output", metavar="RESULT.mat", help="save x, y, info, status and objective")
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    parser.add_argument("--tol", type=number, help="relative accuracy to reach (default: 1e-8)")
    parser.add_argument("--max-iterations", type=whole, metavar="N", help="stop after N (default: 150)")
    parser.add_argument("--time-limit", type=number, metavar="SECONDS", help="stop after this time")
    table = parser.add_mutually_exclusive_group()
    table.add_argument("-q", "--quiet", action="store_true", help="leave out the iteration table")
    table.add_argument("-v", "--verbose", action="store_true", help="with --json, show the table on stderr")


def run(arguments: argparse.Namespace) -> int:
    """Load, solve, save and report."""
    from pysosdt.files.source import printable

    output = None if arguments.output is None else terminal.output_path(arguments.output, arguments.file)
    problem = pysosdt.load_problem(arguments.file)
    settings = {name: value for name in _SETTINGS if (value := getattr(arguments, name)) is not None}
    try:
        solution = pysosdt.solve(problem, verbose=_table_stream(arguments), **settings)
    except InputError as error:
        raise InputError(printable(f"{arguments.file}: {error}")) from None
    try:
        if output:
            _save(output, solution)
    finally:  # a full disk must not cost the answer
        _report(solution, arguments.json)
    return Exit.OK if solution.status.is_verdict else Exit.NO_VERDICT


def _table_stream(arguments: argparse.Namespace) -> Any:
    if arguments.json:
        return arguments.verbose and sys.stderr
    return not arguments.quiet and _LiveStdout(outlive_reader=arguments.output is not None)


class _LiveStdout(io.TextIOBase):
    """Shows each line at once. If the result goes to a file, a reader that leaves does not end the solve."""

    def __init__(self, outlive_reader: bool) -> None:
        self.outlive_reader = outlive_reader

    def write(self, text: str) -> int:
        try:
            print(text, end="", flush=True)
        except BrokenPipeError:
            if not self.outlive_reader:
                raise
            terminal.discard_stdout()
        return len(text)


def _save(path: Path, solution: "Solution") -> None:
    from pysosdt.files.save import save_variables
    from pysosdt.matlab.info import sedumi_info

    info = sedumi_info(solution)
    info["timing"] = info["timing"].reshape(1, -1)
    result = {"x": solution.x, "y": solution.y, "info": info}
    save_variables(path, {**result, "status": solution.status, "objective": solution.objective})


def _report(solution: "Solution", as_json: bool) -> None:
    record = {
        "status": str(solution.status),
        "objective": float(solution.objective),
        "dual_objective": float(solution.dual_objective),
        "error": float(solution.error),
        "iterations": int(solution.iterations),
        "seconds": float(solution.seconds),
    }
    if as_json:
        terminal.print_json(record)
        return
    formats = {"objective": ".10g", "dual_objective": ".10g", "error": ".1e", "seconds": ".3f"}
    for name, value in record.items():
        print(f"{name.replace('_', ' '):16}{value:{formats.get(name, '')}}")
