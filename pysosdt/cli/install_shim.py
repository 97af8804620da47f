"""Copy the .m files into a folder, tied to this Python.

It prints the folder's full path, to add to the path of Octave or MATLAB.
"""

import argparse

from pysosdt.cli.terminal import Exit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("folder", metavar="DIR", help="created if need be; an earlier copy in it is updated")


def run(arguments: argparse.Namespace) -> int:
    """Make the copy."""
    from pysosdt.matlab import install_shim

    print(install_shim(arguments.folder))
    return Exit.OK
