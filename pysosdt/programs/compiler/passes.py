"""Solve, and if the accuracy falls short, solve again about that answer and on its own scale."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysosdt.conic import Status
from pysosdt.conic.log import Log
from pysosdt.programs.compiler.lowering import Lowering
from pysosdt.programs.compiler.run import Run, Settings, run
from pysosdt.programs.compiler.scaling import first_scales, observed_scales


def solve_in_passes(lower: Callable[[np.ndarray | None], Lowering], settings: Settings) -> Run:
    """Return the better of two runs at most. `lower` builds the rows, given any earlier values."""
    begun, lowering, limits = time.perf_counter(), lower(None), settings.engine
    scales = first_scales(lowering.rows)
    best = run(lowering, scales, np.eye(1, lowering.count + 1)[0], settings)
    seconds = (
        np.inf if limits.get("time_limit") is None else limits["time_limit"] - (time.perf_counter() - begun)
    )
    if best.status in (Status.inaccurate, Status.stalled) and not best.final and seconds > 0:
        left = limits | {"max_iterations": limits["max_iterations"] - best.iterations, "time_limit": seconds}
        lowering = lower(best.values)
        origin = lowering.completed(best.values)
        second = run(
            lowering, observed_scales(lowering.rows, scales, origin), origin, replace(settings, engine=left)
        )
        best = replace(min(best, second, key=_rank), iterations=best.iterations + second.iterations)
    Log(limits.get("verbose", False)).line(
        f"program: {best.status}, objective {settings.sign * best.objective:.10g}"
    )
    return best


def _rank(result: Run) -> tuple[int, float]:
    """A second run that finds no point is not believed over a first that nearly did."""
    order = {Status.optimal: 0, Status.inaccurate: 1, Status.primal_infeasible: 2, Status.dual_infeasible: 2}
    gap = result.objective - result.bound if np.isfinite(result.objective) else 0
    return order.get(result.status, 3), gap or result.error
