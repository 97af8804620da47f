"""Print the folder to add to the path of Octave or MATLAB."""

import argparse

from pysosdt.cli.terminal import Exit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare no arguments."""


def run(arguments: argparse.Namespace) -> int:
    """Print the folder and nothing else, so that scripts can use it."""
    from pysosdt.matlab import shim_path

    print(shim_path())
    return Exit.OK
