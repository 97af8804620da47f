"""SeDuMi's `info`, from a Solution."""

import math
from typing import Any

import numpy as np

from pysosdt.conic.solution import Progress, Solution, Status


class Struct(dict[str, Any]):
    """A dict whose keys also read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no field {name!r}; the fields are {', '.join(self)}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


def sedumi_info(solution: Solution, eps: float = 1e-8, bigeps: float = 1e-3) -> Struct:
    """Describe a solution in the fields of SeDuMi's `info`, with `X` if there are diag blocks.

    `numerr` is 0 for a verdict that holds to `eps`, 1 for an error within `bigeps`, and 2 otherwise.
    A Solution holds no CPU time, so `cpusec` repeats `wallsec`.
    """
    pinf, dinf = solution.status == Status.primal_infeasible, solution.status == Status.dual_infeasible
    if solution.status == Status.optimal or (solution.status.is_verdict and solution.error <= eps):
        numerr = 0
    else:
        numerr = 1 if solution.error <= bigeps else 2
    clock = [step.seconds for step in solution.history] or [solution.seconds]
    info = Struct(
        iter=max(solution.iterations, 1),
        feasratio=-1.0 if pinf or dinf else _feasratio(solution),
        pinf=int(pinf),
        dinf=int(dinf),
        numerr=numerr,
        r0=math.inf if math.isnan(solution.error) else float(solution.error),
        timing=np.diff([0, clock[0], clock[-1], solution.seconds]),
        wallsec=solution.seconds,
        cpusec=solution.seconds,
    )
    if solution.X:
        info.X = list(solution.X)
    return info


def _feasratio(solution: Solution) -> float:
    """Return 1 at an optimum, unless it is one that x or y approach only by growing without bound."""
    errors = [max(step.primal_residual, step.dual_residual, step.gap) for step in solution.history]
    # Past this accuracy tau follows the rounding errors, and says nothing of the problem.
    last = next((k for k, error in enumerate(errors) if error <= 1e-9), len(errors))
    history = solution.history[: last + 1]
    if solution.error <= 1e-6 and all(step.tau > 1e-6 for step in history[-1:]):
        return 1.0
    trend = _trend(history)
    return 1.0 if solution.status == Status.optimal and trend > 0.75 else trend


def _trend(history: list[Progress]) -> float:
    """Return 1 if kappa alone vanishes (solvable), -1 if tau alone does (infeasible), 0 if both do.

    The window reaches back until tau kappa was 100 times larger, past the short steps of a stall.
    """
    logs = [(math.log(step.tau), math.log(step.kappa)) for step in history if step.tau > 0 < step.kappa]
    if not logs:
        return 0.0
    last = logs[-1]
    first = next((pair for pair in reversed(logs) if sum(pair) - sum(last) >= math.log(100)), logs[0])
    tau_fall, kappa_fall = first[0] - last[0], first[1] - last[1]
    total = abs(kappa_fall) + abs(tau_fall)
    return (kappa_fall - tau_fall) / total if total else 0.0
