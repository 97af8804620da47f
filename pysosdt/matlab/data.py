"""SeDuMi's shorthands for A, b, c and K."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from pysosdt.conic.inputs import as_matrix, as_vector
from pysosdt.conic.layout import Layout
from pysosdt.conic.problem import Problem
from pysosdt.files.orientation import as_equations


def read_problem(A: Any, b: Any, c: Any, K: Any) -> Problem:
    """Return the problem that the arguments of `sedumi` stand for. None marks one that is left out."""
    matrix = as_matrix(A, "A")
    layout = Layout(l=max(matrix.shape)) if K is None else Layout.parse(K)
    n = layout.size
    if n and matrix.shape in ((0, 0), (1, 0)):  # [] in MATLAB and in Python
        matrix = sp.csc_array((0, n))
    equations = as_equations(matrix, n)
    if c is None and len(as_vector(b, "b")) == n:
        b, c = None, b
    return Problem(equations, _or_zeros(b, "b", equations.shape[0]), _or_zeros(c, "c", n), layout)


def _or_zeros(value: Any, name: str, length: int) -> np.ndarray:
    vector = as_vector([] if value is None else value, name)
    return np.zeros(length) if len(vector) <= 1 and not vector.any() else vector
