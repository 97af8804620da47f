"""The global minimum of a polynomial on a region."""

from pysosdt.programs.minima.search import Minimum, minimum

__all__ = ["Minimum", "minimum"]
