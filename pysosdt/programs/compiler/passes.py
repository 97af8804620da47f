"""Solve, and if the accuracy falls short, solve again about that answer and on its own scale."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysosdt.conic import Status
from pysosdt.conic.log import Log
from pysosdt.polynomials.affine import as_affine
from pysosdt.programs.compiler.lowering import Lowering
from pysosdt.programs.compiler.run import Run, Settings, run
from pysosdt.programs.compiler.scaling import first_scales, observed_scales


def solve_in_passes(lower: Callable[[np.ndarray | None], Lowering], settings: Settings) -> Run:
    """Return the better of two runs at most. `lower` builds the rows, given any earlier values."""
    begun, lowering, limits = time.perf_counter(), lower(None), settings.engine
    scales, origin = first_scales(lowering.rows), np.eye(1, lowering.count + 1)[0]
    best = first = run(lowering, scales, origin, settings)
    left = limits | {"max_iterations": limits["max_iterations"] - first.iterations}
    if limits.get("time_limit") is not None:
        left["time_limit"] = max(0, limits["time_limit"] - (time.perf_counter() - begun))
    settings, second = replace(settings, engine=left), None
    if first.status == Status.dual_infeasible:
        # A ray along which the objective falls does not show that there is a point to start from.
        lowering.cost = as_affine(0)
        second = run(lowering, scales, origin, replace(settings, callback=None))
        best = second if second.status == Status.primal_infeasible else first
    elif (
        first.status in (Status.inaccurate, Status.stalled)
        and not first.final
        and left.get("time_limit") != 0
    ):
        lowering = lower(first.values)
        origin = lowering.completed(first.values)
        second = run(lowering, observed_scales(lowering.rows, scales, origin), origin, settings)
        best = min(first, second, key=_rank)
    Log(limits.get("verbose", False)).line(
        f"program: {best.status}, objective {settings.sign * best.objective:.10g}"
    )
    return replace(best, iterations=first.iterations + (second.iterations if second else 0))


def _rank(result: Run) -> tuple[int, float]:
    """A second run that finds no point is not believed over a first that nearly did."""
    order = {Status.optimal: 0, Status.inaccurate: 1, Status.primal_infeasible: 2, Status.dual_infeasible: 2}
    gap = result.objective - result.bound if np.isfinite(result.objective) else 0
    return order.get(result.status, 3), gap or result.error
