"""Raise the orders in steps, as each optimum shows where the next one has its poles."""

from collections.abc import Callable, Iterator

import numpy as np

from pysosdt.filters.iir.corridor import Corridor
from pysosdt.filters.iir.descent import FINE, ROUGH, Descent, merit
from pysosdt.filters.iir.ratio import Orders, Ratio
from pysosdt.filters.iir.survey import Survey, survey

_GROWTH = 0.5
_BOLDNESS = 0.8  # the share of the last step's rate of gain that the next is to match


def climb(
    corridor: Corridor,
    orders: Orders,
    show: Callable[[str], None],
    seed: Ratio | None = None,
    enough: float = 0.0,
) -> Descent:
    """Return the descent at these orders, or at lower ones that reach `enough` or the limit of rounding."""
    found = _best_constant(corridor) if seed is None else survey(corridor, seed, corridor.top, 1)
    rate, last = 0.0, max(found.ratio.orders)
    for rung in _rungs(last, orders):
        descent, rise = Descent(corridor, rung, found, ROUGH, show, enough), max(max(rung) - last, 1)
        if rung == orders:
            seen = survey(corridor, found.ratio, found.level, 4)
            descent = Descent(corridor, rung, seen, FINE, show, enough)
        descent.run(min(0.8, np.exp(-_BOLDNESS * rate * rise)), trust=min(1, 4 * rate))
        if rung != orders and (descent.at_floor or merit(descent.best) <= enough):
            descent.bound = 0.0
            break
        rate = (
            min(np.log(found.level / descent.best.level) / rise, 3) if last and descent.best.level else 0.25
        )
        found, last, rate = descent.best, max(rung), max(rate, 0)
    return descent


def _best_constant(corridor: Corridor) -> Survey:
    first = survey(corridor, Ratio.constant(0.25), corridor.top, 1)
    low, high = first.room.limits(0.0)
    heights = np.r_[low, high]
    heights = heights[(heights > 0) & (heights < 1)]
    others = np.unique([heights.min(), heights.max()]) if len(heights) else []
    return min(
        [first, *(survey(corridor, Ratio.constant(h / (1 - h)), first.level, 1) for h in others)], key=merit
    )


def _rungs(first: int, orders: Orders) -> Iterator[Orders]:
    top, order = max(orders), first or 2
    while order < top:
        yield -(-orders[0] * order // top), -(-orders[1] * order // top)
        order += max(2, int(order * _GROWTH))
        order = top if order + order // 8 >= top else order
    yield orders
