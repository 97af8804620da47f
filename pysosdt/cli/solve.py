"""Solve the conic problems in MAT, Octave or SDPA files.

The exit status is 0 on a verdict (optimal, inaccurate or infeasible), 1 without one, and 2 on bad input.
Several files are solved in parallel, and the worst of them decides the status.
"""

import argparse
import sys
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from pysosdt.cli import terminal
from pysosdt.cli.terminal import Exit
from pysosdt.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    number, whole = terminal.nonnegative_number, terminal.whole_number
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="holds A (or At), b, c and K, or is sparse SDPA")
    add("-o", "--output", metavar="RESULT.mat", help="save x, y and info; for several files, a folder")
    add("--json", action="store_true", help="print a line of JSON for each file, and nothing else")
    add("--tol", type=number, help="relative accuracy to reach (default: 1e-8)")
    add("--max-iterations", type=whole, metavar="N", help="stop after N (default: 150)")
    add("--time-limit", type=number, metavar="SECONDS", help="stop each solve after this time")
    add("-j", "--jobs", type=partial(whole, least=1), metavar="N", help="files at once (default: the cores)")
    progress = parser.add_mutually_exclusive_group()
    progress.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    progress.add_argument("-v", "--verbose", action="store_true", help="with --json, show progress on stderr")


def run(arguments: argparse.Namespace) -> int:
    """Load, solve, save and report."""
    from pysosdt.cli import results
    from pysosdt.interop.many import SETTINGS

    outputs = results.destinations(arguments.output, arguments.files)
    settings = {name: value for name in SETTINGS if (value := getattr(arguments, name)) is not None}
    return (_one if len(arguments.files) == 1 else _several)(arguments, outputs, settings)


def _one(arguments: argparse.Namespace, outputs: list[Path], settings: dict[str, Any]) -> int:
    from pysosdt.cli import results
    from pysosdt.interop.many import solve_file

    (file,) = arguments.files
    solution = solve_file(file, verbose=_progress_stream(arguments), **settings)
    try:
        if outputs:
            results.save(outputs[0], solution)
    finally:  # a full disk must not cost the answer
        (terminal.print_json if arguments.json else results.print_fields)(results.record(file, solution))
    return Exit.OK if solution.status.is_verdict else Exit.NO_VERDICT


def _several(arguments: argparse.Namespace, outputs: list[Path], settings: dict[str, Any]) -> int:
    from pysosdt.cli import results
    from pysosdt.conic.log import Log
    from pysosdt.interop.executors import on_local_processes
    from pysosdt.interop.many import progress_line, solve_file

    files, log = arguments.files, Log(_progress_stream(arguments))
    jobs = [partial(solve_file, file, **settings) for file in files]
    records: dict[int, dict[str, Any]] = {}
    worst: int = Exit.OK
    try:
        with closing(on_local_processes(jobs, arguments.jobs)) as outcomes:
            for k, outcome in outcomes:
                records[k] = results.record(files[k], outcome)
                worst = max(worst, _settle(outcome, records[k], outputs[k] if outputs else None))
                log.line(progress_line(len(records), len(files), files[k], outcome))
    finally:  # after Ctrl-C too, for those that have ended
        ordered = [records[k] for k in sorted(records)]
        if arguments.json:
            for record in ordered:
                terminal.print_json(record)
        else:
            results.print_table(ordered)
    return worst


def _settle(outcome: Any, record: dict[str, Any], output: Path | None) -> int:
    """Save one of several solutions, or report its failure, and return its exit status."""
    from pysosdt.cli import results

    if isinstance(outcome, Exception):
        status = Exit.BAD_INPUT if isinstance(outcome, InputError) else Exit.NO_VERDICT
        return terminal.complain(record["message"], status)
    try:
        if output:
            results.save(output, outcome)
    except InputError as error:
        return terminal.complain(error, Exit.BAD_INPUT)
    return Exit.OK if outcome.status.is_verdict else Exit.NO_VERDICT


def _progress_stream(arguments: argparse.Namespace) -> Any:
    if arguments.json:
        return arguments.verbose and sys.stderr
    return not arguments.quiet and terminal.LiveStdout(outlive_reader=arguments.output is not None)
