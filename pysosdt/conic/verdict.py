"""When to stop, and what to return.

The loop's own `Estimate` only says when a point is worth checking. A verdict needs both it and `Check`,
so neither the caller's scaling nor ours can hide an error.
"""

from dataclasses import dataclass, replace

import numpy as np

from pysosdt.conic.check import INACCURATE, Check
from pysosdt.conic.form import Point
from pysosdt.conic.gauge import Estimate, Gauge, Quality
from pysosdt.conic.loop import Iterate
from pysosdt.conic.presolve import Presolved
from pysosdt.conic.solution import Status

# A certificate is pursued to the first figure, and accepted at the second if rounding stops it sooner.
_CERTAIN, _CONVINCING = 1e-11, 1e-6
# Relative gaps that overrule these two: the iterates of an infeasible problem do not come so close.
_CLOSED, _NARROW = 1e-2, 0.1
_FALL, _PLUNGE = 0.8, 0.1  # progress; and that of a certificate, if it is to count beside a usable solution
_KEPT = 3  # iterates kept for the end, as the best on our scale may not be the best on the caller's


@dataclass(frozen=True, eq=False)
class Answer:
    """A point for the caller's problem, with its checked error."""

    status: Status
    point: Point
    error: float


class Referee:
    """Keeps the best iterates of one solve."""

    def __init__(self, check: Check, prepared: Presolved, tol: float) -> None:
        self.check, self.prepared, self.tol = check, prepared, tol
        self.gauge = Gauge(check.problem, prepared)
        self.unchecked: list[Estimate] = []
        self.best: tuple[Quality, Answer, Estimate] | None = None
        self.rays: dict[bool, list[tuple[float, Iterate]]] = {}  # by whether it is y; the best first
        self.bars = dict.fromkeys((True, False), _CONVINCING)  # the figure that the next must beat
        self.records = np.full(5, np.inf)  # the least error so far, and then the other signs of progress
        self.idle = 0  # iterations since the last
        self.converged = False  # by the loop's own measure

    def review(self, e: Estimate) -> Answer | None:
        """Take in an iterate, and return an answer if it ends the solve."""
        quality = e.quality
        self.converged |= quality.error <= _CONVINCING
        self._forget_refuted(e)
        if quality.merit <= self.tol:
            quality, answer = self._try_solution(e)
            if quality.merit <= self.tol:
                return answer
        else:
            self.unchecked = sorted([*self.unchecked, e], key=lambda e: e.quality.rank(self.tol))[:_KEPT]
        self._note_progress(e, quality)
        return self._review_ray(e, is_y=True) or self._review_ray(e, is_y=False)

    def far_off(self) -> bool:
        """Whether the best answer so far is poor enough to be worth a far dearer factorisation."""
        return self.records[0] > 1000 * self.tol

    def stalled(self, point: Iterate) -> bool:
        """Whether further iterations are unlikely to do better."""
        least, patience = self.records[0], 15
        if least <= self.tol or (point.rough and not self.far_off()):
            patience = 2
        elif least <= INACCURATE and (point.rough or point.mu < 1e-18):
            patience = 4
        return self.idle >= patience or point.mu < 1e-60 or 0 < point.step < 1e-6

    def conclude(self, reason: Status) -> Answer:
        """The best that the iterates so far support. `reason` is the status if that is no verdict."""
        for e in self.unchecked:
            if self._beats_best(e.quality):
                self._try_solution(e)
        assert self.best is not None
        best = self.best[1]
        if best.status == Status.optimal:
            return best
        # A huge solution looks like a poor certificate, so an inaccurate one yields only to a far better one.
        is_usable = best.error <= INACCURATE
        for answer in (self._try_ray(is_y, *ray) for is_y, rays in self.rays.items() for ray in rays):
            if answer and (answer.error < best.error**2 or not is_usable):
                return answer
        # A point so large that rounding hides b or c is itself a certificate, unless it solves our form.
        x, y, X = best.point.x, best.point.y, best.point.X
        for ray in () if self.converged else (Point(x, 0 * y, X), Point(0 * x, y, [0 * M for M in X])):
            if (answer := certify(self.check, ray, strict=True)) and answer.error <= 1e-14:
                return answer
        return best if is_usable else replace(best, status=reason)

    def as_solution(self, point: Iterate) -> Point:
        """The caller's point for an iterate."""
        return self._point(point, 1 / point.tau, 1 / point.tau)

    def _forget_refuted(self, e: Estimate) -> None:
        """Drop iterates that only seemed good, as when the method rests at one well and finds a deeper."""
        sound = [old for old in self.unchecked if not self.gauge.refutes(e, old)]
        if self.best and self.gauge.refutes(e, self.best[2]):
            self.best = None
        elif len(sound) == len(self.unchecked):
            return
        self.unchecked, self.records[:2] = sound, np.inf

    def _note_progress(self, e: Estimate, quality: Quality) -> None:
        error = quality.error
        ray_fall = _FALL if error > INACCURATE else _PLUNGE if error > self.tol else 0
        signs = [  # each figure, and the share of its record to get below; 0 if it does not count now
            (error, _FALL),
            (quality.merit, _FALL * (error <= self.tol)),
            (e.y_as_ray, ray_fall),
            (e.x_as_ray, ray_fall),
            (e.iterate.theta, _FALL * (error > self.tol and self.gauge.is_descending(e.iterate))),
        ]
        figures, shares = map(np.array, zip(*signs, strict=True))
        self.idle = 0 if (figures < shares * self.records).any() else self.idle + 1
        self.records = np.fmin(self.records, figures)

    def _review_ray(self, e: Estimate, is_y: bool) -> Answer | None:
        point, figure = e.iterate, e.y_as_ray if is_y else e.x_as_ray
        objectives_meet = e.gap < (_NARROW if figure > _CERTAIN else _CLOSED)
        if objectives_meet and figure < _CONVINCING:  # so it is a huge solution
            self.rays.pop(is_y, None)
            self.bars[is_y] = figure / 1000
        if not figure < self.bars[is_y]:
            return None
        # A rough step may have spoilt the certificate, so the last one before such steps stays.
        smooth = [ray for ray in self.rays.get(is_y, []) if point.rough and not ray[1].rough]
        self.rays[is_y], self.bars[is_y] = [(figure, point), *smooth], figure
        if figure > _CERTAIN or self.gauge.faint.upsets_ray(point, is_y):
            return None
        answer = self._try_ray(is_y, figure, point)
        return answer if answer and answer.error <= 100 * _CERTAIN else None

    def _beats_best(self, quality: Quality) -> bool:
        return self.best is None or quality.rank(self.tol) < self.best[0].rank(self.tol)

    def _point(self, point: Iterate, primal: float, dual: float) -> Point:
        """The caller's point for these multiples of the two sides. With one of them zero, it is a ray."""
        x = np.concatenate([point.u, point.x])
        scaled = Point(primal * x, dual * point.y, [primal * X for X in point.scaling.matrices()])
        return self.prepared.restore(scaled, is_ray=not (primal and dual))

    def _try_solution(self, e: Estimate) -> tuple[Quality, Answer]:
        point = self.check.consistent(self.as_solution(e.iterate))
        checked = self.gauge.quality(*self.check.solution(point), self.check.objectives(point)[0])
        error, merit = np.maximum((checked.error, checked.merit), (e.quality.error, e.quality.merit)).tolist()
        status = Status.optimal if error <= self.tol else Status.inaccurate
        found = Quality(error, merit), Answer(status, point, error)
        if self._beats_best(found[0]):
            self.best = *found, e
        return found

    def _try_ray(self, is_y: bool, figure: float, point: Iterate) -> Answer | None:
        return certify(self.check, self._point(point, float(not is_y), float(is_y)), figure)


def certify(check: Check, ray: Point, estimate: float = 0.0, strict: bool = False) -> Answer | None:
    """Scale a likely certificate, in x or in y, and return it if it holds."""
    ray = check.consistent(ray)
    cost, gain = check.objectives(ray)
    if not (size := gain - cost) > check.objective_rounding(ray):
        return None
    ray = Point(ray.x / size, ray.y / size, [X / size for X in ray.X])
    status = Status.primal_infeasible if gain else Status.dual_infeasible
    measure = check.primal_infeasibility if gain else check.dual_infeasibility
    error = max(estimate, measure(ray, strict))
    return Answer(status, ray, float(error)) if error <= _CONVINCING else None
