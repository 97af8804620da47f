"""The loop's own measure of an iterate. It is cheap, and taken on the equilibrated problem."""

from dataclasses import dataclass

import numpy as np

from pysosdt.conic.check import INACCURATE, share_in_use, smallest
from pysosdt.conic.faint import Faint
from pysosdt.conic.loop import Iterate
from pysosdt.conic.presolve import Presolved
from pysosdt.conic.problem import Problem

_HUGE = 1e10  # data this large can hide the rest for more iterations than a stall takes


@dataclass(frozen=True)
class Quality:
    """The worst relative residual or gap; and the merit, which also wants the digits of a tiny optimum."""

    error: float
    merit: float

    def rank(self, tol: float) -> tuple[bool, float]:
        """A key that sorts the best first. The merit counts only once the error is within `tol`."""
        return self.error > tol, self.error if self.error > tol else self.merit


@dataclass(frozen=True, eq=False)
class Estimate:
    """The figures of an iterate. Objectives are on the caller's scale, and the others relative.

    `y_as_ray` and `x_as_ray` are the errors of y and of x as certificates of infeasibility.
    """

    iterate: Iterate
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    quality: Quality
    y_as_ray: float
    x_as_ray: float


class Gauge:
    """Measures the iterates of one solve."""

    def __init__(self, problem: Problem, prepared: Presolved) -> None:
        form, scale = prepared.model.form, abs(prepared.objective_scale)
        self.prepared, self.faint = prepared, Faint(form)
        # The gap counts against |objective| + unit: 1, unless all data make objectives far smaller or larger.
        self.depth = smallest(form.b) * smallest(form.c)
        self.unit = min(scale, max(1.0, scale * min(1e-5, self.depth)))
        self.has_objective = problem.b.any() and (problem.c.any() or bool(problem.K.diagcost))
        self.has_huge_data = max(scale, *(abs(v).max(initial=0) for v in (problem.b, problem.c))) > _HUGE

    def is_descending(self, point: Iterate) -> bool:
        """Whether the method is on its way down to data far below the rest. The error then stands still."""
        has_depth = self.has_huge_data or self.faint.present
        return has_depth and not point.rough and point.theta > 1e-20 * self.depth * point.tau

    def quality(self, residual: float, gap: float, objective: float) -> Quality:
        """Combine a relative residual with a gap on the caller's scale."""
        error = max(residual, gap / (self.unit + abs(objective)))
        sharp = gap / (10 * abs(objective) + 1e-5 * self.unit) if self.has_objective else 0.0
        return Quality(error, max(error, sharp))

    def refutes(self, new: Estimate, old: Estimate) -> bool:
        """Whether a usable iterate is far nearer to feasible than another, and far from its objective."""
        residuals = [max(e.primal_residual, e.dual_residual) for e in (new, old)]
        doubt = 100 * (new.quality.error + old.quality.error) * (self.unit + abs(new.objective))
        is_sounder = new.quality.error <= INACCURATE and residuals[0] < residuals[1] / 10
        return is_sounder and abs(new.objective - old.objective) > doubt

    def estimate(self, point: Iterate) -> Estimate:
        """Read the figures of an iterate."""
        model, tau, scale = point.model, point.tau, self.prepared.objective_scale
        cost, gain = point.cost, float(model.b @ point.y)
        # The dual residual started as e - c, and the entries of b and c are at most 1.
        rp, rd = abs(point.rp).max(initial=0), max(2 * point.theta, abs(point.rf).max(initial=0))
        residuals = np.maximum(np.array([rp, rd]) / (2 * tau), self.faint.residuals(point))
        objectives = self.prepared.objective_offset + scale * np.array([cost, gain]) / tau
        if scale < 0:  # the model is the caller's dual
            residuals, objectives = residuals[::-1], objectives[::-1]
        gap = abs(scale) * max(abs(cost - gain), point.complementarity / tau) / tau
        return Estimate(
            point,
            objective=objectives[0],
            dual_objective=objectives[1],
            primal_residual=residuals[0],
            dual_residual=residuals[1],
            gap=gap / (self.unit + abs(objectives[0])),
            quality=self.quality(residuals.max(), gap, objectives[0]),
            y_as_ray=_y_residual(point) / gain if gain > 0 else np.inf,
            x_as_ray=_x_residual(point) / -cost if cost < 0 else np.inf,
        )


# tau and theta bound what the method leaves in a certificate, and count against all the data. The rest is
# rounding, which counts against the data in use.


def _y_residual(point: Iterate) -> float:
    measured = abs(point.rf).max(initial=0) * share_in_use(point.model.b, point.y)
    return max(2 * point.theta, measured) + point.tau


def _x_residual(point: Iterate) -> float:
    model, measured = point.model, abs(point.rp + point.tau * point.model.b).max(initial=0)
    share = share_in_use(model.form.c, np.concatenate([point.u, point.x]))
    return max(point.tau, min(measured, max(point.theta, share * measured)))
