"""The corridors of a mask: for its objective, and for the question whether its limits can be met."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np

from pysosdt.filters.iir.corridor import LOWER, UPPER, Corridor, Wall
from pysosdt.filters.mask import Mask
from pysosdt.filters.section import Section

_TOUCH = 1e-12


def objective_corridor(mask: Mask) -> Corridor:
    """The level is the largest weighted error."""
    hints = [s.grid(0)[::3] for s in mask.sections if len(s.parts) > 1 or s.parts[0][2] > 2]
    return _corridor(mask, _asked, mask.cap, hints=np.concatenate([np.zeros(0), *hints]))


def limits_corridor(mask: Mask) -> Corridor:
    """The level is the largest share of a band's tolerance that is used. The limits hold if it is 1."""
    tolerances = [tolerance(s) if s.upper < np.inf else (np.inf, 0.0) for s in mask.sections]

    def cap(level: float) -> tuple[float, float]:
        return max((centre + spread * level, spread) for centre, spread in tolerances)

    return _corridor(mask, partial(_loosened, set(_exact_values(mask).values())), cap)


def tolerance(section: Section) -> tuple[float, float]:
    """Return the centre of a band's limits and their distance from it."""
    if section.is_exact:
        return section.upper, 0.0
    if section.upper == np.inf:
        return 1.5 * section.lower, section.lower / 2
    lower = section.lower if section.lower > 0 else -section.upper
    return (section.upper + lower) / 2, (section.upper - lower) / 2


def notches(mask: Mask) -> tuple[float, ...]:
    """Return the angles of exact zeros, twice for those that take a pair of zeros."""
    angles = sorted({s.start for s in mask.sections if s.upper == 0})
    return tuple(angle for angle in angles for _ in range(1 + (0 < angle < np.pi)))


def _corridor(mask: Mask, walls_of: Callable, cap: Callable, **more: Any) -> Corridor:
    def walls(angles: np.ndarray) -> list[Wall]:
        found: list[Wall] = []
        for section in mask.sections:
            where = np.flatnonzero((angles >= section.start) & (angles <= section.stop))
            found += walls_of(section, angles[where], where) if len(where) else []
        return found

    spots = np.unique([0, np.pi, *(w for s in mask.sections for w in (s.start, s.stop, *s.span))])
    segments = np.c_[spots[:-1], spots[1:]][np.diff(spots) > _TOUCH]
    exact = {angle: value for angle, value in _exact_values(mask).items() if value}
    build = partial(Corridor, exact=exact, walls=walls, segments=segments, spots=spots, top=mask.top, power=2)
    return build(cap=cap if mask.capped else None, notches=notches(mask), hubs=_hubs(mask), **more)


def _hubs(mask: Mask) -> np.ndarray:
    """Poles gather over a step, at scales from its gap to its bands, and spread along a slope."""
    hubs, ranges = [], sorted((np.tan(s.start / 2), np.tan(s.stop / 2), s.top) for s in mask.sections)
    for (first, start, before), (stop, last, after) in pairwise(ranges):
        if start < stop and before != after:
            centre = np.sqrt(max(start, stop / 4) * min(stop, 4 * start)) if start else stop / 2
            near = min(stop - start, centre) / 2
            far = max(min(centre - first, last - centre, centre), near)
            hubs += list(1j * centre - np.geomspace(near, far, 3))
    for section in mask.sections:
        if not section.is_flat:
            start, stop = np.tan(np.array([section.start or section.stop / 8, min(section.stop, 3.1)]) / 2)
            centres = np.geomspace(start, max(start, stop), 3)
            hubs += list(1j * centres - np.minimum(centres, max(stop - start, start / 1e3)))
    return np.array(hubs or [-1 + 0j])


def _asked(section: Section, angles: np.ndarray, where: np.ndarray) -> list[Wall]:
    walls = [Wall(UPPER, where, np.inf)]
    if not section.is_exact:
        walls = [Wall(LOWER, where, max(section.lower, 0)), Wall(UPPER, where, section.upper)]
    if section.has_gain:
        weights = section.weight(angles)
        kept = (weights > 0) & (angles >= section.span[0]) & (angles <= section.span[1])
        gains = abs(section.gain(angles[kept]))
        walls += [Wall(side, where[kept], gains, 1 / weights[kept]) for side in (LOWER, UPPER)]
    return walls


def _loosened(pinned: set[float], section: Section, angles: np.ndarray, where: np.ndarray) -> list[Wall]:
    if not section.has_limits or section.is_exact:
        return [Wall(UPPER, where, np.inf)]
    limits = {LOWER: section.lower, UPPER: section.upper}
    return [
        Wall(side, where, limit) if limit in pinned else Wall(side, where, *tolerance(section))
        for side, limit in limits.items()
        if np.isfinite(limit)
    ]


def is_pinned(mask: Mask, limit: float) -> bool:
    """Whether a limit is also an exact value, so that it may leave no room to be kept clear."""
    return limit in _exact_values(mask).values()


def _exact_values(mask: Mask) -> dict[float, float]:
    """Return the angles at which a lower limit meets an upper one, of the same band or its neighbour."""
    return {
        max(low.start, high.start): high.upper
        for low, high in product(mask.sections, repeat=2)
        if max(low.lower, 0) == high.upper and max(low.start, high.start) <= min(low.stop, high.stop)
    }
