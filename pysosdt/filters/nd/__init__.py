"""FIR filters in two or more dimensions."""

from pysosdt.filters.nd.design import design_fir_nd
from pysosdt.filters.nd.shapes import circular_region, diamond_region, fan_region, rectangular_region
from pysosdt.filters.nd.zone import Zone

__all__ = ["Zone", "circular_region", "design_fir_nd", "diamond_region", "fan_region", "rectangular_region"]
