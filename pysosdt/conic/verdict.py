"""Watch the iterates: when to stop, and what to return.

The loop's own figures, on the equilibrated problem, only say when a point is worth checking. A verdict
needs both them and `Check`, so neither the caller's scaling nor ours can hide an error.
"""

from dataclasses import dataclass

import numpy as np

from pysosdt.conic.check import Check
from pysosdt.conic.form import Point
from pysosdt.conic.loop import Iterate
from pysosdt.conic.presolve import Presolved
from pysosdt.conic.solution import Status

_INACCURATE = 1e-3
# A certificate is pursued to the first figure, and accepted at the second if rounding stops it sooner.
_CERTAIN, _CONVINCING = 1e-11, 1e-6
_KEPT = 3  # iterates kept for the end, as the best on our scale may not be the best on the caller's


@dataclass(frozen=True, eq=False)
class Answer:
    """A point for the caller's problem, with its checked error. `merit` also weighs a tiny optimum."""

    status: Status
    point: Point
    error: float
    merit: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """What the loop knows of an iterate. Objectives and `gap` are on the caller's scale."""

    iterate: Iterate
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    primal_infeasibility: float
    dual_infeasibility: float


class Referee:
    """Keeps the best iterates of one solve."""

    def __init__(self, check: Check, prepared: Presolved, tol: float) -> None:
        self.check, self.prepared, self.tol = check, prepared, tol
        self.scale = scale = abs(prepared.objective_scale)
        # The gap counts against |objective| + unit: 1, unless the data make objectives far smaller or larger.
        self.unit = min(scale, max(1.0, 1e-5 * scale))
        problem = check.problem
        self.has_objective = problem.b.any() and (problem.c.any() or bool(problem.K.diagcost))
        self.candidates: list[Estimate] = []
        self.rays: dict[Status, tuple[float, Iterate]] = {}
        self.best: Answer | None = None
        self.records, self.idle = np.full(4, np.inf), 0

    def estimate(self, point: Iterate) -> Estimate:
        """Read the figures of an iterate."""
        model, tau = point.model, point.tau
        gain = float(model.b @ point.y)
        rf = abs(point.rf).max(initial=0)
        rd = 2 * point.theta  # it started as e - c, and the entries of c are at most 1
        ray_residual = abs(point.rp + tau * model.b).max(initial=0)
        offset, scale = self.prepared.objective_offset, self.prepared.objective_scale
        sides = [(point.cost, abs(point.rp).max(initial=0)), (gain, max(rd, rf))]
        primal, dual = sides if scale > 0 else sides[::-1]
        return Estimate(
            point,
            objective=offset + scale * primal[0] / tau,
            dual_objective=offset + scale * dual[0] / tau,
            primal_residual=primal[1] / (2 * tau),
            dual_residual=dual[1] / (2 * tau),
            gap=self.scale * max(abs(point.cost - gain), point.complementarity / tau) / tau,
            primal_infeasibility=(max(rd, rf) + tau) / gain if gain > 0 else np.inf,
            dual_infeasibility=max(ray_residual, tau) / -point.cost if point.cost < 0 else np.inf,
        )

    def relative_gap(self, gap: float, objective: float) -> float:
        """The gap that `tol` bounds."""
        return gap / (self.unit + abs(objective))

    def _errors(self, residual: float, gap: float, objective: float) -> tuple[float, float]:
        """The error, and the merit, which goes on to the digits of an optimum far below the unit."""
        error = max(residual, self.relative_gap(gap, objective))
        sharp = gap / (10 * abs(objective) + 1e-5 * self.unit) if self.has_objective else 0.0
        return error, max(error, sharp)

    def _estimated(self, e: Estimate) -> tuple[float, float]:
        return self._errors(max(e.primal_residual, e.dual_residual), e.gap, e.objective)

    def _rank(self, error: float, merit: float) -> tuple[bool, float]:
        return error > self.tol, error if error > self.tol else merit

    def review(self, e: Estimate) -> Answer | None:
        """Take in an iterate, and return an answer if it ends the solve."""
        error, merit = self._estimated(e)
        if merit <= self.tol:
            checked = self._try_solution(e)
            if checked.merit <= self.tol:
                return self.best
            error, merit = checked.error, checked.merit
        else:
            ranked = sorted([*self.candidates, e], key=lambda e: self._rank(*self._estimated(e)))
            self.candidates = ranked[:_KEPT]
        figures = np.array([error, merit, e.primal_infeasibility, e.dual_infeasibility])
        # The merit matters only once the error is small, and a certificate only while it is not.
        matters = np.array([True, error <= self.tol, *[error > _INACCURATE] * 2])
        self.idle = 0 if (figures < 0.8 * self.records)[matters].any() else self.idle + 1
        self.records = np.fmin(self.records, figures)
        return self._review_ray(
            Status.primal_infeasible, e.primal_infeasibility, e.iterate
        ) or self._review_ray(Status.dual_infeasible, e.dual_infeasibility, e.iterate)

    def _review_ray(self, status: Status, figure: float, point: Iterate) -> Answer | None:
        if not figure < self.rays.get(status, (_CONVINCING,))[0]:
            return None
        self.rays[status] = figure, point
        answer = self._try_ray(status) if figure <= _CERTAIN else None
        return answer if answer and answer.error <= 100 * _CERTAIN else None

    def far_off(self) -> bool:
        """Whether the best answer so far is poor enough to be worth a far dearer factorisation."""
        return self.records[0] > 1000 * self.tol

    def stalled(self, point: Iterate) -> bool:
        """Whether further iterations are unlikely to do better."""
        least, patience = self.records[0], 15
        if least <= self.tol or (point.rough and not self.far_off()):
            patience = 2
        elif least <= _INACCURATE and (point.rough or point.mu < 1e-18):
            patience = 4
        return self.idle >= patience or point.mu < 1e-60 or 0 < point.step < 1e-6

    def conclude(self, reason: Status) -> Answer:
        """The best that the iterates so far support. `reason` is the status if that is no verdict."""
        for e in self.candidates:
            if self.best is None or self._rank(*self._estimated(e)) < self._rank(
                self.best.error, self.best.merit
            ):
                self._try_solution(e)
        assert self.best is not None
        best = self.best
        if best.status == Status.optimal:
            return best
        # A huge solution looks like a poor certificate, so an inaccurate one yields only to a far better one.
        bar = best.error**2 if best.error <= _INACCURATE else np.inf
        for status in self.rays:
            if (answer := self._try_ray(status)) and answer.error < bar:
                return answer
        # A point so large that rounding hides b or c is itself a certificate.
        x, y, X = best.point.x, best.point.y, best.point.X
        for ray in (Point(x, 0 * y, X), Point(0 * x, y, [0 * M for M in X])):
            if (answer := certify(self.check, ray)) and answer.error <= 1e-14:
                return answer
        return best if best.error <= _INACCURATE else Answer(reason, best.point, best.error, best.merit)

    def _point(self, point: Iterate, primal: float, dual: float) -> Point:
        x = np.concatenate([point.u, point.x])
        scaled = Point(primal * x, dual * point.y, [primal * X for X in point.scaling.matrices()])
        return self.prepared.restore(scaled, is_ray=not (primal and dual))

    def _try_solution(self, e: Estimate) -> Answer:
        point = self.check.consistent(self._point(e.iterate, 1 / e.iterate.tau, 1 / e.iterate.tau))
        checked = self._errors(*self.check.solution(point), self.check.objectives(point)[0])
        error, merit = np.maximum(checked, self._estimated(e)).tolist()
        answer = Answer(Status.optimal if error <= self.tol else Status.inaccurate, point, error, merit)
        if self.best is None or self._rank(error, merit) < self._rank(self.best.error, self.best.merit):
            self.best = answer
        return answer

    def _try_ray(self, status: Status) -> Answer | None:
        figure, point = self.rays[status]
        is_y = status == Status.primal_infeasible
        return certify(self.check, self._point(point, float(not is_y), float(is_y)), figure)


def certify(check: Check, ray: Point, estimate: float = 0.0) -> Answer | None:
    """Scale a likely certificate, in x or in y, and return it if it holds."""
    ray = check.consistent(ray)
    cost, gain = check.objectives(ray)
    if not (size := gain - cost) > 0:
        return None
    ray = Point(ray.x / size, ray.y / size, [X / size for X in ray.X])
    status = Status.primal_infeasible if gain else Status.dual_infeasible
    error = max(estimate, check.primal_infeasibility(ray) if gain else check.dual_infeasibility(ray))
    return Answer(status, ray, error, error) if error <= _CONVINCING else None
