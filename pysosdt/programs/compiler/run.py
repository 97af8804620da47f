"""Run the engine on a program, to an accuracy relative to its optimum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pysosdt.conic import Progress, Status, solve
from pysosdt.programs.compiler.assembly import Assembly, Outcome
from pysosdt.programs.compiler.lowering import Lowering

_ROUNDING = 2e-15  # a gap, on the scale of the data, that no iteration will reduce
_INACCURATE = 1e-3


@dataclass(frozen=True)
class Settings:
    """The arguments of `Program.solve`. With `sign_only`, the sign of the optimum is all that is wanted."""

    tol: float
    atol: float
    engine: dict[str, Any]
    callback: Callable[[Progress], object] | None = None
    sign: float = 1.0
    sign_only: bool = False


@dataclass(frozen=True, eq=False)
class Run:
    """One solve. `objective`, `bound` and `gap` are those of a minimisation, in the caller's units."""

    status: Status
    values: np.ndarray
    outcomes: list[Outcome]
    objective: float
    bound: float
    gap: float
    error: float
    iterations: int
    interrupted: bool


def run(lowering: Lowering, scales: list[np.ndarray], origin: np.ndarray, settings: Settings) -> Run:
    """Solve once, about an origin."""
    assembly = Assembly(lowering, scales, origin, normalise=True)
    watch = _Watch(lowering, assembly, settings)
    tol = min(settings.tol, _ROUNDING) if assembly.has_cost else settings.tol
    solution = solve(assembly.problem, tol=tol, callback=watch, **settings.engine)
    status, outcomes = solution.status, assembly.outcomes(solution)
    objective = bound = solution.objective
    gap, limited = 0.0, watch.interrupted or solution.iterations >= settings.engine["max_iterations"]
    if np.isfinite(objective):
        A, b, c = assembly.problem.A, assembly.problem.b, assembly.problem.c
        x, y, free = solution.x.real, solution.y.real, slice(assembly.count)
        # c'x - b'y = x'z + y'(A x - b) + u'(c - B'y), and no term may hide in another.
        slack = c - A.T @ y
        gap = abs(x[free.stop :] @ slack[free.stop :]) + abs(y @ (A @ x - b)) + abs(x[free] @ slack[free])
        if solution.error <= settings.tol:
            status = Status.optimal
        elif status == Status.optimal:
            status = Status.inaccurate
        objective, bound = watch.converted(objective), watch.converted(objective - gap)
        gap, bound = objective - bound, bound if status.is_verdict or settings.sign_only else -np.inf
        if lowering.rooted:
            factor = 2 * np.sqrt(objective - lowering.offset)
            outcomes = [replace(outcome, multipliers=factor * outcome.multipliers) for outcome in outcomes]
    values = assembly.values(solution)
    return Run(status, values, outcomes, objective, bound, gap, solution.error, solution.iterations, limited)


class _Watch:
    """The engine's callback. It passes the progress on, and stops once the optimum has its digits."""

    def __init__(self, lowering: Lowering, assembly: Assembly, settings: Settings) -> None:
        self.lowering, self.assembly, self.settings = lowering, assembly, settings
        self.interrupted = False

    def converted(self, objective: float) -> float:
        cost = self.assembly.unit * objective + self.assembly.constant
        return (max(cost, 0) ** 2 if self.lowering.rooted else cost) + self.lowering.offset

    def __call__(self, progress: Progress) -> bool:
        settings, objective = self.settings, self.converted(progress.objective)
        if settings.callback is not None:
            dual = settings.sign * self.converted(progress.dual_objective)
            if settings.callback(replace(progress, objective=settings.sign * objective, dual_objective=dual)):
                self.interrupted = True
                return True
        if not self.assembly.has_cost:
            return False
        residual, gap = (
            max(progress.primal_residual, progress.dual_residual),
            progress.gap * (1 + abs(progress.objective)),
        )
        spread = self.converted(progress.objective + gap) - objective
        if settings.sign_only and max(spread, 100 * self.assembly.unit * residual) < 0.1 * abs(objective):
            return residual < _INACCURATE
        wanted = settings.tol * min(abs(objective), abs(objective - self.lowering.offset)) + settings.atol
        return max(residual, progress.gap) <= settings.tol / 4 and (spread <= wanted or gap <= _ROUNDING)
