"""Filter design: masks, designers, and the measurement of what they return."""

from pysosdt.filters.band import Band

__all__ = ["Band"]
