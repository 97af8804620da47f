"""Solve, and if the accuracy falls short, solve again about that answer."""

from collections.abc import Callable

import numpy as np

from pysosdt.programs.compiler.lowering import Lowering
from pysosdt.programs.compiler.run import Run, Settings, run
from pysosdt.programs.compiler.scaling import first_scales


def solve_in_passes(lower: Callable[[np.ndarray | None], Lowering], settings: Settings) -> Run:
    """Return the best run. `lower` builds the rows, given the values from an earlier run."""
    lowering = lower(None)
    return run(lowering, first_scales(lowering.rows), np.eye(1, lowering.count + 1)[0], settings)
