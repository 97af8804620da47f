"""The interior-point engine. It knows no polynomial and no file."""

from pysosdt.conic.expand import expand_diag
from pysosdt.conic.problem import Problem
from pysosdt.conic.solution import Progress, Solution, Status
from pysosdt.conic.solver import solve

__all__ = ["Problem", "Progress", "Solution", "Status", "expand_diag", "solve"]
