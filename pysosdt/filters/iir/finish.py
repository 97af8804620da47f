"""Draw the best ratio just far enough from the hard limits, and from the axis, to survive rounding."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from pysosdt.filters.iir.descent import FINE, Descent, merit
from pysosdt.filters.iir.survey import Survey
from pysosdt.filters.verdict import ACCURACY

_INSETS = (3e-7, 1e-5, 1e-3, 3e-2)  # as shares of the least room
_CEILINGS = (1e-4, 1e-6, 1e-8, 1e-10)  # a height of 1 - 1e-4 is a peak of 40 dB
_POLISHED = 1e-9


class Measured(Protocol):
    """Coefficients as they will be returned. The `fault` is zero if they are stable and keep the limits."""

    @property
    def objective(self) -> float:
        """The largest error."""

    @property
    def fault(self) -> float:
        """The worst breach."""


Filter = TypeVar("Filter", bound=Measured)


def finish(descent: Descent, realise: Callable[[Survey], Filter]) -> Filter:
    """Return the first sound filter whose objective is all but the best, or else the best of those tried."""
    goal = descent.bound if descent.closed and not descent.at_floor else descent.best.level
    # Beside an exact value on a limit, a breach that passes for rounding can take a filter below the bound.
    least = descent.bound * (1 - ACCURACY / 2) if descent.corridor.exact else 0.0
    tried: list[Filter] = []

    def flaws(made: Filter) -> tuple[float, bool]:
        return made.fault, 0 < made.objective < least

    for found in _candidates(descent, lambda: bool(tried[-1].fault)):
        tried.append(realise(found))
        # The first polish is cheap, so it is worth making for one more digit.
        share = 0.7 if found.room.corridor.inset else 0.01
        if not any(flaws(tried[-1])) and tried[-1].objective <= goal * (1 + share * ACCURACY):
            break
    return min(tried, key=lambda each: (*flaws(each), each.objective))


def _candidates(descent: Descent, broke: Callable[[], bool]) -> Iterator[Survey]:
    """Poles near the axis start far from it, and close in if that costs. Insets grow while limits break."""
    best = descent.best
    ceilings = [ceiling for ceiling in _CEILINGS if best.heights.max() > 1 - ceiling]
    if not ceilings:
        yield best
    insets = iter(_INSETS)
    inset = next(insets)
    for ceiling in ceilings or [0.0]:
        while True:
            yield _drawn_in(descent, best, inset, ceiling)
            if not broke() or inset == _INSETS[-1]:
                break
            inset = next(insets)
    if ceilings:
        yield best
    # Where the best is too sharp for rounding, one on the way to it may do better.
    earlier = [found for found in descent.passed if merit(found) < np.inf and descent.at_floor]
    for found in earlier[:: max(len(earlier) // 4, 1)]:
        yield _drawn_in(descent, found, _INSETS[1], 0.0)


def _drawn_in(descent: Descent, best: Survey, share: float, ceiling: float) -> Survey:
    inset = max(share * best.least_room, share**2 / 100, 2e-15)
    corridor = replace(descent.corridor, inset=inset, ceiling=ceiling)
    polish = Descent(corridor, best.ratio.orders, best, _POLISHED, descent.show)
    polish.exchange(polish.best, best.guess)
    if not polish.best.spills and (polish.best.breach < FINE or descent.at_floor):
        return polish.best
    again = Descent(corridor, best.ratio.orders, polish.best, FINE, descent.show, merit(best) * (1 + FINE))
    again.run()
    return again.best
