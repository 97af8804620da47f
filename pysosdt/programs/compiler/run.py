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
    at_rounding: bool = False  # the rounding of the data makes up much of the gap
    blind: bool = False  # rounding hides what some of the unknowns could do


def run(
    lowering: Lowering, scales: list[np.ndarray], origin: np.ndarray, settings: Settings, whiten: bool = False
) -> Run:
    """Solve once, about an origin."""
    assembly = Assembly(lowering, scales, origin, normalise=True, whiten=whiten)
    watch = _Watch(lowering, assembly, settings)
    tol = min(settings.tol, _ROUNDING) if assembly.has_cost else settings.tol
    solution = solve(assembly.problem, tol=tol, callback=watch, **settings.engine)
    found = Run(
        status=solution.status,
        values=assembly.values(solution),
        outcomes=assembly.outcomes(solution),
        objective=solution.objective,
        bound=solution.objective,
        error=solution.error,
        iterations=solution.iterations,
        cut_short=watch.cut_short or solution.iterations >= settings.engine["max_iterations"],
    )
    return _judged(found, solution, watch) if np.isfinite(solution.objective) else found


def _judged(found: Run, solution: Solution, watch: "_Watch") -> Run:
    """Put a finite result in the caller's units, and give it the status that it earns there."""
    lowering, settings, outcomes = watch.lowering, watch.settings, found.outcomes
    gap, rounding = _gap(watch.assembly, solution)
    objective = watch.in_callers_units(solution.objective)
    bound = watch.in_callers_units(solution.objective - gap - rounding)
    if not (solution.status.is_verdict or watch.satisfied):
        status, bound = solution.status, -np.inf
    elif solution.error <= settings.tol and _is_known(objective, objective - bound, settings):
        status = Status.optimal
    else:
        status = Status.inaccurate
    if lowering.rooted:  # the multipliers are those of the root
        factor = 2 * np.sqrt(objective - lowering.offset)
        outcomes = [replace(outcome, multipliers=factor * outcome.multipliers) for outcome in outcomes]
    return replace(
        found,
        status=status,
        outcomes=outcomes,
        objective=objective,
        bound=bound,
        at_rounding=gap < 5 * rounding and solution.error <= settings.tol,
        blind=watch.assembly.is_blind(solution),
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
        self.cut_short = self.satisfied = False

    def in_callers_units(self, objective: float) -> float:
        """The program's objective, for one of the engine's."""
        cost = self.assembly.unit * objective + self.assembly.constant
        return (max(cost, 0) ** 2 if self.lowering.rooted else cost) + self.lowering.offset

    def __call__(self, progress: Progress) -> bool:
        settings, objective = self.settings, self.in_callers_units(progress.objective)
        if settings.callback is not None:
            dual = settings.sign * self.in_callers_units(progress.dual_objective)
            if settings.callback(replace(progress, objective=settings.sign * objective, dual_objective=dual)):
                self.cut_short = True
                return True
        self.satisfied = self.assembly.has_cost and self._is_enough(progress, objective)
        return self.satisfied

    def _is_enough(self, progress: Progress, objective: float) -> bool:
        settings, residual = self.settings, max(progress.primal_residual, progress.dual_residual)
        gap = progress.gap * (1 + abs(progress.objective))
        spread = self.in_callers_units(progress.objective + gap) - objective
        if settings.sign_only and residual < _ROUGH:
            # The sign is known once the objective is well clear of what the gap and the residuals could add.
            self.cut_short = max(spread, 100 * self.assembly.unit * residual) < 0.1 * abs(objective)
        wanted = settings.tol / 2 * min(abs(objective), abs(objective - self.lowering.offset)) + settings.atol
        is_close = max(residual, progress.gap) <= settings.tol / 4
        return self.cut_short or (is_close and (spread <= wanted or gap <= _ROUNDING))
