"""Find the best ratio of given orders, from a seed of these orders or lower ones."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from pysosdt.filters.iir.correction import Step, correct
from pysosdt.filters.iir.corridor import Corridor, Room
from pysosdt.filters.iir.exchange import levelled
from pysosdt.filters.iir.ratio import Orders, Ratio
from pysosdt.filters.iir.survey import Survey, survey
from pysosdt.filters.iir.weights import smooth_weight

ROUGH, FINE = 0.2, 2e-5  # how near to its bound a level must come: on the way, and at the last orders
FLOOR = 2e-12  # room, as a share of a wall, that rounding fills
_CAUTION = 0.3
_SHRINK = 0.6
_BROKEN = 0.3  # a breach that makes a ratio useless
_EXCHANGES = 15
_MEMORY = 5  # about how many sets of extrema are kept
_NOISE = 1e-14  # of a height


def merit(found: Survey) -> float:
    """The level, with a generous allowance for what mending a breach would cost."""
    if not (found.breach < _BROKEN and found.level < np.inf):
        return np.inf
    return (found.level + 1e-100) * (1 + 10 * found.breach) * (1 + 100 * found.spills)


class Descent:
    """Corrections, each followed by exchanges for as long as these work.

    A safe correction aims at the present level, and crawls where the denominator has far to move. A bold
    one aims lower, and either gets there or raises the bound. They take turns.

    Attributes
    ----------
    best : Survey
    bound : float
        No ratio of these orders keeps a lower level.
    """

    def __init__(
        self,
        corridor: Corridor,
        orders: Orders,
        seed: Survey,
        tol: float,
        show: Callable[[str], None],
        enough: float = 0.0,
    ) -> None:
        self.corridor, self.orders, self.tol, self.show, self.enough = corridor, orders, tol, show, enough
        self._rounds = 2 if tol >= ROUGH else 4
        self.best = survey(corridor, seed.ratio, seed.guess, self._rounds) if tol < ROUGH else seed
        self.bound = self._pinch = Room(corridor, np.union1d(seed.grid, corridor.spots)).pinch()
        self._seen = np.zeros(0)  # earlier extrema, the latest first

    @property
    def at_floor(self) -> bool:
        """Whether rounding hides any further gain."""
        return (
            self.best.narrowest < FLOOR and self.best.level >= 2 * self._pinch and merit(self.best) < np.inf
        )

    @property
    def closed(self) -> bool:
        """Whether the best ratio is good enough."""
        return self._within(self.tol)

    def settled(self) -> "Descent":
        """Mend the breaches of a ratio whose level is low enough. Its bound holds for no higher orders."""
        self.run()
        self.bound = self._pinch
        return self

    def _within(self, tol: float) -> bool:
        best = self.best
        slack = tol + min(_NOISE / max(best.narrowest, FLOOR), ROUGH)
        low = merit(best) <= max(self.bound * (1 + slack), self.enough) or self.at_floor
        return low and not best.spills and best.breach < tol + _NOISE / max(best.least_room, FLOOR)

    def exchange(self, found: Survey, level: float) -> None:
        """Exchange extrema while that raises the level at which the ratio touches the walls."""
        last = -1.0
        for _ in range(_EXCHANGES if found.ratio.orders == self.orders and level > 0 else 0):
            with suppress(np.linalg.LinAlgError):
                if (step := levelled(self.corridor, found, level)) is not None and step[1] > last:
                    level = last = step[1]
                    self.bound, found = max(self.bound, level), self._offer(*step)
                    if level and not self._within(self.tol if self.tol >= ROUGH else self.tol / 100):
                        continue
            return

    def run(self, shrink: float = _SHRINK, trust: float = 1.0) -> None:
        """Descend. The first aim is `shrink` times the seed's level, and `trust` is for `smooth_weight`."""
        found, missed, caution = self.best, 0.0, _CAUTION
        level = found.guess
        bold, idle = merit(found) < 2 * level, 0
        self.exchange(found, level)
        for count in range(10 if self.tol >= ROUGH else 80):
            if self.closed or idle > 4:
                return
            self.show(f"orders {self.orders}, step {count + 1}, error {self.best.level:.3e}")
            if merit(self.best) < level * (1 - self.tol):
                found, level = self.best, self.best.level
            missed = max(missed if missed < level * (1 - self.tol / 4) else 0, self.bound)
            aim = (
                min(max(level * shrink, np.sqrt(level * missed)), level * (1 - self.tol / 2))
                if bold
                else level
            )
            before = merit(self.best), self.bound
            if (step := self._correct(found, level, aim, _CAUTION if bold else caution, trust)) is None:
                return
            reached = not bold or (step.margin > 0 and step.level < level)
            if reached or step.level < level:
                trial = self._offer(step.ratio, step.level)
                self.exchange(trial, min(step.level, 4 * level))
            gained = merit(self.best) < before[0] * (1 - self.tol / 10) or self.bound > before[1]
            idle = 0 if gained else idle + 1
            if not reached:
                missed, bold, shrink = aim, False, _SHRINK
                continue
            settled = not bold and abs(step.margin) < self.tol / 3 and step.level > level * (1 - self.tol)
            if settled and self.tol >= ROUGH:
                return
            shrink = (
                1 if settled else min(_SHRINK, step.level / level) if bold and step.margin > 0.4 else _SHRINK
            )
            found, caution = trial, min(_CAUTION, np.sqrt(abs(step.margin)))
            bold = step.margin > -self.tol and step.level < np.inf
            level = step.level if bold else float(np.clip(step.level, 1.01 * level, 4 * level))

    def _correct(self, found: Survey, level: float, aim: float, caution: float, trust: float) -> Step | None:
        spread = self.corridor.spread(max(2 * (sum(self.orders) - sum(found.ratio.orders)), 0))
        angles = np.unique(np.r_[found.grid[2::4], found.room.angles, self._seen, spread])
        if found.ratio.orders != self.orders or aim < 0.99 * level or merit(found) > 1.5 * level:
            weight = smooth_weight(found, angles, self.orders, trust)
        else:
            weight = found.weight(angles)
        try:
            step = correct(Room(self.corridor, angles), weight, aim, self.orders, caution)
        except np.linalg.LinAlgError:
            return None
        if step is not None and step.out_of_reach:
            self.bound = max(self.bound, aim)
        return step

    def _offer(self, ratio: Ratio, level: float) -> Survey:
        found = survey(self.corridor, ratio, level if level < np.inf else self.best.guess, self._rounds)
        new = np.setdiff1d(found.room.angles, self.corridor.spots)
        self._seen = np.r_[new, self._seen][: _MEMORY * (sum(self.orders) + 6)]
        if merit(found) < merit(self.best):
            self.best = found
        return found
