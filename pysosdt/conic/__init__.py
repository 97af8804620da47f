"""The interior-point engine. It knows no polynomial and no file."""

from pysosdt.conic.problem import Problem
from pysosdt.conic.solution import Progress, Solution, Status

__all__ = ["Problem", "Progress", "Solution", "Status"]
