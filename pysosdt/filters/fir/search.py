"""Solve, measure, and solve again only if the measurement calls for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.fir import corridors
from pysosdt.filters.fir.candidate import Candidate, candidate
from pysosdt.filters.fir.pose import Plan, Posed
from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.fir.start import Fitter, Start
from pysosdt.filters.progress import ProgressLine
from pysosdt.filters.result import ACCURACY

_EPS = float(np.finfo(float).eps)
_MOST_ROUNDS = 9
_TIGHT = 1e-9
_RESCALE = 4  # a level that is off by more than this factor has spoilt the scaling
_SAME_CAP = 3e-5


@dataclass(frozen=True)
class _Bound:
    """No filter whose gaps stay under `cap` does better than `value`."""

    value: float
    cap: float = np.inf


class Search:
    """The best filter for a specification, and a bound on all others.

    `rescue` is called if the limits seem to conflict. It raises, or returns coefficients that keep them.
    A level of `enough` ends the search, as does the least that rounding allows.
    """

    def __init__(
        self,
        spec: Specification,
        progress: ProgressLine,
        rescue: Callable[[], np.ndarray | None],
        enough: float = 0.0,
    ) -> None:
        self.spec, self.progress, self.rescue = spec, progress, rescue
        self.floor = max(corridors.least_level(spec), enough)
        self.candidates: list[Candidate] = []
        self.bounds: list[_Bound] = []
        self.iterations: list[int] = []
        self.at_ceiling = self.rescued = False
        self.fitter = Fitter(spec)
        if not self._solved_directly():
            self._iterate()

    @property
    def best(self) -> Candidate:
        """The best taps so far."""
        return min(self.candidates, key=lambda found: found.rank)

    @property
    def bound(self) -> float:
        """The highest bound that applies, and that no measured filter contradicts."""
        best = self.best
        cap = best.measured.cap if self.spec.mask.capped else np.inf
        attained = best.measured.objective if best.legal else np.inf
        values = [b.value for b in self.bounds if b.cap >= cap * (1 - _SAME_CAP)]
        return min(attained, max([0.0, *(value for value in values if value <= attained * (1 + 1e-6))]))

    @property
    def at_floor(self) -> bool:
        """Whether the error is as small as is worth aiming for."""
        return self._level(self.best) <= 2 * self.floor

    @property
    def noise(self) -> float:
        """The share of the best objective that is rounding."""
        return self._noise(self.best.x, max(self._level(self.best), self.floor))

    @property
    def _gap(self) -> float:
        best = self.best
        return (
            np.inf if not best.legal else 0.0 if self.at_floor else 1 - self.bound / best.measured.objective
        )

    def _level(self, found: Candidate) -> float:
        return corridors.level_of(self.spec.mask, found.measured.objective)

    def _noise(self, x: np.ndarray, level: float) -> float:
        return 2 * _EPS * float(np.abs(x).sum()) / corridors.narrowest(self.spec, level)

    def _offer(self, x: np.ndarray) -> Candidate:
        self.candidates.append(candidate(self.spec, x))
        return self.candidates[-1]

    def _solved_directly(self) -> bool:
        """Try the cases that need no solver: no choice, nothing asked for, or plain least squares."""
        spec = self.spec
        if not spec.null.shape[1]:
            found = self._offer(spec.x0)
            self.bounds.append(_Bound(found.measured.objective))
            if found.broken:
                self.rescue()
            return True
        if not (spec.mask.top or spec.x0.any() or (spec.g < 0).any()):
            self._offer(spec.x0)
        elif spec.mask.norm == "energy" and not spec.squared:
            found = self._offer(self.fitter.least_energy())
            noise = self._noise(found.x, max(self._level(found), self.floor))
            self.bounds.append(_Bound(found.measured.objective * (1 - noise) * (noise < 0.01)))
        return bool(self.candidates) and self._gap <= ACCURACY

    def _iterate(self) -> None:
        start = self.fitter.settled(self.floor)
        flat = start.level <= self.floor  # the optimum is then far from unique, and nothing tames the gaps
        if flat and self._offer(start.x).legal and self.at_floor:
            return
        spiky = (
            start.gap_peaks.max(initial=0)
            > 0.01 * corridors.ceiling(self.spec, start.level) ** self.spec.power
        )
        plan = Plan(self._cap(start.level)) if start.capped or spiky or flat else Plan()
        for _ in range(_MOST_ROUNDS):
            before = self._gap if self.candidates else np.inf
            found, level = self._round(start, plan)
            if self._gap <= ACCURACY:
                return
            revised = self._revised(plan, found, level)
            if revised == plan and 1 / _RESCALE < level / start.level < _RESCALE:
                hopeless = self.best.legal and (self.at_ceiling or self._gap < 3 * self.noise)
                if hopeless or (plan.tol == _TIGHT and not self._gap < before / 2):
                    return
                revised = replace(plan, tol=_TIGHT, tighten=plan.tighten * (30 if found.broken else 1))
            plan = replace(revised, cap=self._cap(level, found)) if revised.cap[0] < np.inf else revised
            start = self.fitter.at(level, self.spec.mask.capped and plan.cap[0] < np.inf)

    def _round(self, start: Start, plan: Plan) -> tuple[Candidate, float]:
        """Return the filter of one solve, and the level to go on from."""
        posed, energy = Posed(self.spec, start, plan, self.floor), self.spec.mask.norm == "energy"
        atol = 0.1 * (self.floor / start.level) ** 2 * energy
        tol = plan.tol if plan.cap[0] == np.inf else min(plan.tol, 1e-6)  # a cap has no clearance
        solution = posed.program.solve(tol=tol, atol=atol, callback=self.progress)
        self.iterations.append(solution.iterations)
        if not np.isfinite(solution.objective):
            return self._rescued(start)
        x = solution[posed.x]
        found = self._offer(x)
        if solution.status not in (Status.optimal, Status.inaccurate):
            return self._rescued(start)
        if found.broken and solution.status != Status.optimal:
            self._rescued(start)
        level = max(corridors.level_of(self.spec.mask, posed.objective(solution.objective)), self.floor)
        height, slope = plan.cap
        height += slope * (level - start.level)
        binds = found.measured.gap_peak[0] > 0.9 * height
        self.at_ceiling = binds and height == corridors.ceiling(self.spec, start.level)
        doubt = 10 * plan.tighten + self._noise(x, level) * (1 + energy)
        if level > 1.1 * self.floor:
            value = min(posed.objective(solution.bound), posed.exact_below) * (1 - doubt)
            self.bounds.append(_Bound(value, height if binds else np.inf))
        return found, level

    def _rescued(self, start: Start) -> tuple[Candidate, float]:
        first, self.rescued = not self.rescued, True
        x = self.rescue() if first else None
        if x is not None or not self.candidates:
            self._offer(start.x if x is None else x)
        return self.best, max(self._level(self.best), self.floor)

    def _revised(self, plan: Plan, found: Candidate, level: float) -> Plan:
        """Add what was left out and turned out to matter."""
        spec = self.spec
        if found.broken and not plan.all_limits:
            plan = replace(plan, all_limits=True)
        elif self.rescued:
            plan = replace(plan, tighten=0.0)  # the limits may leave no room at all
        if plan.cap[0] == np.inf and (
            found.spike or found.measured.gap_peak[0] > corridors.ceiling(spec, level)
        ):
            plan = replace(plan, cap=self._cap(level, found))
        return plan

    def _cap(self, level: float, found: Candidate | None = None) -> tuple[float, float]:
        """The height of the gaps, and its slope against the level."""
        mask, ceiling = self.spec.mask, (corridors.ceiling(self.spec, level), 0.0)
        if not mask.capped:
            return ceiling
        if mask.norm == "max":
            return min(mask.cap(level), ceiling)
        # The cap follows the peak error, which an integral does not fix: iterate, from the safe side.
        height = mask.cap(3 * level)[0] if found is None else found.measured.cap
        return min((height * (1 - _SAME_CAP / 3 * (height < mask.cap(np.inf)[0])), 0.0), ceiling)
