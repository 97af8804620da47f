"""pysosdt among other libraries: executors for many solves, and CVXPY."""

from pysosdt.interop.factory import cvxpy_solver
from pysosdt.interop.many import solve_many

__all__ = ["cvxpy_solver", "solve_many"]
