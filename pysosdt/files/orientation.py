"""SeDuMi's rule for telling A from its transpose."""

import scipy.sparse as sp

from pysosdt.errors import InputError


def as_equations(matrix: sp.csc_array, n: int) -> sp.csc_array:
    """Return the m-by-n A, given a checked A or At. A square matrix is At, and At is conjugated."""
    rows, columns = matrix.shape
    if rows == n:
        return sp.csc_array(matrix.conj(copy=False).T)
    if columns == n:
        return matrix
    raise InputError(f"K adds up to {n} variables, but A is {rows} by {columns}; one side must agree")
