"""Whether hard limits can be met: the filter that uses the least of their room, or what conflicts."""

from dataclasses import replace

import numpy as np

from pysosdt.errors import InfeasibleError
from pysosdt.filters.band import limits_text
from pysosdt.filters.nd.area import Area
from pysosdt.filters.nd.mask import Mask
from pysosdt.filters.nd.measure import Measured, measure
from pysosdt.filters.nd.search import Found, search
from pysosdt.filters.progress import ProgressLine
from pysosdt.polynomials.series import cos


def within_limits(mask: Mask, progress: ProgressLine) -> Measured:
    """Minimise the largest share of a zone's room that the error takes, and return that filter.

    Raises
    ------
    InfeasibleError
        If the share is above 1.
    """
    areas = [area for area in mask.areas if area.lower > -np.inf]
    roomy = any(area.has_corridor for area in areas)
    areas = [_as_objective(mask, area) if area.has_corridor or not roomy else area for area in areas]
    # A zone with no upper limit lets the cap grow with the error, without end.
    shares = mask.with_areas(areas, mask.capped and mask.cap(np.inf) < np.inf)
    found = search(shares, progress)
    if found.bound == np.inf or (roomy and min(found.bound, found.filter.objective) > 1):
        raise InfeasibleError(
            f"no filter with {mask.lattice.description} keeps the limits: {_shortfall(shares, found)}"
        )
    return measure(mask, found.filter.x)


def _as_objective(mask: Mask, area: Area) -> Area:
    """An area whose weighted error is 1 at its limits. Without room between two limits, they stay hard."""
    one = cos(*np.zeros(mask.lattice.dimensions))
    if not area.has_corridor:
        return replace(area, gain=one * area.lower, weight=1 / mask.top)
    middle, room = (area.upper + area.lower) / 2, (area.upper - area.lower) / 2
    return replace(area, gain=one * middle, weight=1 / room, lower=-np.inf, upper=np.inf)


def _shortfall(shares: Mask, found: Found) -> str:
    """Say which limits conflict, and by how much."""
    names = [f"{area.name} ({limits_text(area.zone)})" for area in shares.areas]
    if found.bound == np.inf:
        return f"{' and '.join(names)} cannot all hold"
    ratio, readings = found.filter.objective, found.filter.readings
    misses = [
        f"{name} by {(reading.cost - 1) / area.weight:.3g}"
        for name, area, reading in zip(names, shares.areas, readings, strict=True)
        if reading.cost > max(1, 0.99 * ratio)
    ]
    loose = ratio < 0.99 * found.bound
    return (
        f"the nearest misses {' and '.join(misses)}; "
        f"{'these tolerances' if len(misses) > 1 else 'that tolerance'} "
        f"would have to be {ratio:.5g} times as wide" + ", or a higher degree may do better" * loose
    )
