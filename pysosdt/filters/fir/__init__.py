"""FIR filters in one dimension.

A `specification` says which function of frequency is linear in the coefficients. A least-squares `start`
finds the level of the error. The `search` then has `pose` write a program around that start, and measures
each `candidate`, until one is within 1e-4 of a bound.
"""

from pysosdt.filters.fir.design import design_fir
from pysosdt.filters.fir.result import FirDesign
from pysosdt.filters.fir.shortest import shortest_fir

__all__ = ["FirDesign", "design_fir", "shortest_fir"]
