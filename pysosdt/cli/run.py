"""Run a .m script in Octave, with pysosdt as its SeDuMi.

The exit status is 0 on success, 1 after an error in the script, or what the script gives to exit.
"""

import argparse

from pysosdt.cli.terminal import Exit, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("script", metavar="SCRIPT.m", help="runs in the current folder")


def run(arguments: argparse.Namespace) -> int:
    """Run the script."""
    from pysosdt.matlab import run_script

    try:
        return run_script(arguments.script)
    except (ImportError, FileNotFoundError) as error:  # no oct2py, or no Octave
        return complain(error, Exit.BAD_INPUT)
