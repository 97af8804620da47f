"""Filter design: masks, designers, and the measurement of what they return."""

from pysosdt.filters.band import Band
from pysosdt.filters.fir import design_fir, shortest_fir

__all__ = ["Band", "design_fir", "shortest_fir"]
