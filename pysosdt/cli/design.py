"""Design an FIR or IIR filter from bands given as flags or in a TOML file.

The exit status is 0 for a filter that keeps its limits, 1 if there is none, and 2 on bad input.
"""

import argparse
import re
import warnings

from pysosdt.cli import terminal
from pysosdt.cli.terminal import Exit
from pysosdt.errors import InfeasibleError

_EXAMPLE = "example: pysosdt design --numtaps 51 --band 0 0.2 gain=1 --band 0.3 1 gain=0 -o lowpass.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    whole = terminal.whole_number
    parser.epilog = _EXAMPLE
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # else argparse takes -1e3 for a flag
    parser.add_argument(
        "file", nargs="?", metavar="SPEC.toml", help="settings and [[band]] tables; flags win"
    )
    parser.add_argument(
        "--band",
        action="append",
        nargs="+",
        metavar=("START STOP", "KEY=VALUE"),
        help="the keys are gain, weight, lower and upper; gain=1,0.5 is a slope",
    )
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--numtaps", type=whole, metavar="N", help="an FIR filter of this length")
    size.add_argument(
        "--shortest", action="store_true", default=None, help="the shortest FIR filter in the limits"
    )
    size.add_argument("--order", metavar="N[,D]", help="an IIR filter of this order, or these two orders")
    parser.add_argument("--fs", type=float, help="sampling frequency (default: 2)")
    parser.add_argument("--gaps", choices=("capped", "free"), help="between the bands (default: capped)")
    parser.add_argument("--phase", choices=("linear", "minimum"), help="(default: linear)")
    parser.add_argument("--norm", choices=("max", "energy"), help="(default: max)")
    parser.add_argument("--symmetry", choices=("even", "odd"), help="(default: even)")
    parser.add_argument("--nyquist", type=whole, metavar="M", help="make every Mth tap from the centre zero")
    parser.add_argument("--delay", type=float, metavar="SAMPLES", help="free phase, near this delay")
    parser.add_argument(
        "--max-taps", type=whole, metavar="N", help="where --shortest gives up (default: 4097)"
    )
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=".mat, .csv or .npy; may be repeated",
    )
    parser.add_argument(
        "--plot", action="append", default=[], metavar="FILE", help="draw the response to .png, .pdf or .svg"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")


def run(arguments: argparse.Namespace) -> int:
    """Read, design, save and report."""
    from pysosdt.cli import design_output, design_request

    designer, settings = design_request.read(arguments)
    outputs = design_output.checked_paths(arguments.output, arguments.plot, arguments.file)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # the notes say the same
            design = designer(**settings)
    except InfeasibleError as conflict:
        if arguments.json:
            terminal.print_json({"status": "infeasible", "notes": [str(conflict)]})
        return terminal.complain(conflict, Exit.NO_VERDICT)
    try:
        for path in outputs:
            design_output.write(path, design, settings.get("fs", 2))
    finally:  # a full disk must not cost the answer
        design_output.report(design, arguments.json, with_coefficients=not arguments.output)
    return Exit.OK if (design.margins >= 0).all() else Exit.NO_VERDICT
