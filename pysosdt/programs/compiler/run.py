"""Run the engine on a program, to an accuracy relative to its optimum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pysosdt.conic import Progress, Solution, Status, solve
from pysosdt.programs.compiler.assembly import Assembly, Outcome
from pysosdt.programs.compiler.lowering import Lowering

_ROUNDING = 2e-15  # a gap, on the scale of the data, that no iteration will reduce
_ROUGH = 2e-4  # a residual above which not even the sign of the objective is believed
_ZERO = 3  # an objective within this many gaps of zero cannot be told from it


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
    """One solve. `objective` and `bound` are those of a minimisation, in the caller's units."""

    status: Status
    values: np.ndarray
    outcomes: list[Outcome]
    objective: float
    bound: float
    error: float
    iterations: int
    cut_short: bool  # by a limit, by the callback, or because the sign was known
    at_rounding: bool  # the rounding of the data makes up much of the gap
    blind: bool  # rounding hides what some of the unknowns could do


def run(
    lowering: Lowering, scales: list[np.ndarray], origin: np.ndarray, settings: Settings, whiten: bool = False
) -> Run:
    """Solve once, about an origin."""
    assembly = Assembly(lowering, scales, origin, normalise=True, whiten=whiten)
    watch = _Watch(lowering, assembly, settings)
    tol = min(settings.tol, _ROUNDING) if assembly.has_cost else settings.tol
    solution = solve(assembly.problem, tol=tol, callback=watch, **settings.engine)
    outcomes, objective = assembly.outcomes(solution), solution.objective
    limited = watch.interrupted or watch.signed or solution.iterations >= settings.engine["max_iterations"]
    status, bound, at_rounding = solution.status, objective, False
    if np.isfinite(objective):
        gap, rounding = _gap(assembly, solution)
        objective, bound = watch.converted(objective), watch.converted(objective - gap - rounding)
        at_rounding = gap < 5 * rounding and solution.error <= settings.tol
        if not (status.is_verdict or watch.satisfied):
            bound = -np.inf
        elif solution.error <= settings.tol and _is_known(objective, objective - bound, settings):
            status = Status.optimal
        else:
            status = Status.inaccurate
        if lowering.rooted:
            factor = 2 * np.sqrt(objective - lowering.offset)
            outcomes = [replace(outcome, multipliers=factor * outcome.multipliers) for outcome in outcomes]
    values, blind = assembly.values(solution), bool(np.isfinite(objective)) and assembly.is_blind(solution)
    return Run(
        status,
        values,
        outcomes,
        objective,
        bound,
        solution.error,
        solution.iterations,
        limited,
        at_rounding,
        blind,
    )


def _is_known(objective: float, gap: float, settings: Settings) -> bool:
    """Whether the gap is within tol, and also leaves half the digits of an optimum that is not zero."""
    size, gap = abs(objective), gap - settings.atol
    return gap <= settings.tol * (size + 1) and (gap <= np.sqrt(settings.tol) * size or size <= _ZERO * gap)


def _gap(assembly: Assembly, solution: Solution) -> tuple[float, float]:
    """``c'x - b'y = x'z + y'(A x - b) + u'(c - B'y)``, term by term; and what the rounding of b adds."""
    if not assembly.has_cost:
        return 0.0, 0.0
    problem, x, y, free = assembly.problem, solution.x.real, solution.y.real, assembly.count
    z = (problem.c - problem.A.T @ y).real
    terms = x[free:] @ z[free:], y @ (problem.A @ x - problem.b), abs(x[:free]) @ abs(z[:free])
    return float(np.abs(terms).sum()), _ROUNDING * assembly.rounding(solution)


class _Watch:
    """The engine's callback. It passes the progress on, and stops once the optimum has its digits."""

    def __init__(self, lowering: Lowering, assembly: Assembly, settings: Settings) -> None:
        self.lowering, self.assembly, self.settings = lowering, assembly, settings
        self.interrupted = self.signed = self.satisfied = False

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
        self.satisfied = self.assembly.has_cost and self._is_enough(progress, objective)
        return self.satisfied

    def _is_enough(self, progress: Progress, objective: float) -> bool:
        settings, residual = self.settings, max(progress.primal_residual, progress.dual_residual)
        gap = progress.gap * (1 + abs(progress.objective))
        spread = self.converted(progress.objective + gap) - objective
        if settings.sign_only and residual < _ROUGH:
            self.signed = max(spread, 100 * self.assembly.unit * residual) < 0.1 * abs(objective)
        wanted = settings.tol / 2 * min(abs(objective), abs(objective - self.lowering.offset)) + settings.atol
        is_close = max(residual, progress.gap) <= settings.tol / 4
        return self.signed or (is_close and (spread <= wanted or gap <= _ROUNDING))
