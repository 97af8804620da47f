"""Write a problem in another file format.

The suffix of OUTPUT decides: .mat for a MAT file, .dat-s or .sdpa for SDPA. A further .gz compresses it.
"""

import argparse

import pysosdt
from pysosdt.cli.terminal import Exit, output_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("input", metavar="INPUT", help="any file that 'pysosdt solve' reads")
    parser.add_argument("output", metavar="OUTPUT", help="the file to write")
    parser.add_argument("--mat-version", choices=["7", "7.3"], default="7", help="(default: 7)")
    parser.add_argument(
        "--expand-diag", action="store_true", help="turn K.diag into PSD blocks, which SeDuMi itself reads"
    )


def run(arguments: argparse.Namespace) -> int:
    """Load and save."""
    from pysosdt.files.save import format_of

    output = output_path(arguments.output, arguments.input)
    format_of(output)  # before the input, which may be large, is read
    problem = pysosdt.load_problem(arguments.input)
    if arguments.expand_diag:
        problem = pysosdt.expand_diag(problem)
    pysosdt.save_problem(output, problem, version=arguments.mat_version)
    return Exit.OK
