"""Filter design: masks, designers, and the measurement of what they return.

`fir`, `iir` and `nd` hold the designers. In one dimension, the user's `Band` becomes a `Section` in radians,
and those make a `Mask`; in more, a `Zone` becomes an `Area`. Each designer measures its finished coefficients
against the mask, and gives them a `Verdict` by what it finds, never by what the solver says.
"""

from pysosdt.filters.band import Band
from pysosdt.filters.fir import design_fir, shortest_fir
from pysosdt.filters.iir import design_iir, fit_magnitude
from pysosdt.filters.nd import (
    Zone,
    circular_region,
    design_fir_nd,
    diamond_region,
    fan_region,
    rectangular_region,
)

__all__ = [
    "Band",
    "Zone",
    "circular_region",
    "design_fir",
    "design_fir_nd",
    "design_iir",
    "diamond_region",
    "fan_region",
    "fit_magnitude",
    "rectangular_region",
    "shortest_fir",
]
