"""MAT, Octave and SDPA files, to and from `Problem`."""

from pysosdt.files.load import load_problem
from pysosdt.files.save import save_problem

__all__ = ["load_problem", "save_problem"]
