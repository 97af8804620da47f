"""Programs over polynomials, and the problems that are solved through them."""

from pysosdt.programs.bisection import bisect
from pysosdt.programs.interpolation import interpolate_nonnegative
from pysosdt.programs.minima import minimum
from pysosdt.programs.program import Program

__all__ = ["Program", "bisect", "interpolate_nonnegative", "minimum"]
