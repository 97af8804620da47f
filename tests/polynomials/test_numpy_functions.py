"""NumPy's functions on unknowns give what they give on the unknowns' values, or an error."""

import numpy as np
import pytest
import scipy.sparse as sp

import pysosdt as ps

KERNEL = np.array([1, -2, 0.5j])
CASES = {
    "flip": lambda v, M: np.flip(v),
    "fliplr": lambda v, M: np.fliplr(M),
    "roll": lambda v, M: np.roll(M, 1, axis=1),
    "tile": lambda v, M: np.tile(v, (2, 2)),
    "repeat": lambda v, M: np.repeat(v, [0, 2, 1]),
    "reshape": lambda v, M: np.reshape(M, (3, 2), order="F"),
    "transpose": lambda v, M: np.transpose(M),
    "diag": lambda v, M: np.diag(v, 1),
    "triu": lambda v, M: np.triu(M),
    "concatenate": lambda v, M: np.concatenate([v, [7.5], M[0]]),
    "hstack": lambda v, M: np.hstack((v[0], 2, v)),
    "vstack": lambda v, M: np.vstack([np.ones(3), M, v]),
    "sum": lambda v, M: np.sum(M),
    "sum on an axis": lambda v, M: np.sum(M, axis=0, initial=3),
    "mean": lambda v, M: np.mean(v),
    "mean on an axis": lambda v, M: np.mean(M, 1),
    "cumsum": lambda v, M: np.cumsum(v),
    "diff": lambda v, M: np.diff(v, 2, prepend=4),
    "trace": lambda v, M: np.trace(M),
    "dot": lambda v, M: np.dot([1, 2], M),
    "dot on the right": lambda v, M: np.dot(M, KERNEL),
    "dot with a number": lambda v, M: np.dot(2, v),
    "outer": lambda v, M: np.outer(KERNEL, v),
    "kron": lambda v, M: np.kron(M, KERNEL),
    "convolve": lambda v, M: np.convolve(KERNEL, v, mode="same"),
    "a sparse matrix times": lambda v, M: sp.csr_matrix(np.vander(KERNEL)) * v,
    "times a sparse matrix": lambda v, M: M * sp.csr_matrix(np.vander(KERNEL)),
    "imag": lambda v, M: np.imag(v),
}


@pytest.fixture(scope="module")
def solved():
    program, rng = ps.Program(), np.random.default_rng(0)
    unknowns = program.vector(3, complex=True), program.vector((2, 3))
    values = rng.normal(size=(3, 2)) @ [1, 1j], rng.normal(size=(2, 3))
    for unknown, value in zip(unknowns, values, strict=True):
        program.require(unknown == value)
    return unknowns, values, program.solve()


@pytest.mark.parametrize("name", CASES)
def test_same_as_on_numbers(name, solved):
    unknowns, values, solution = solved
    found, expected = CASES[name](*unknowns), CASES[name](*values)
    assert (np.shape(found), np.ndim(found), np.size(found)) == (expected.shape, expected.ndim, expected.size)
    np.testing.assert_allclose(solution[found], expected, atol=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (np.median, "numpy.median cannot"),
        (np.cumprod, "numpy.cumprod cannot"),
        (lambda v: np.clip(v, 0, 1), "numpy.clip cannot"),
        (lambda v: np.sum(v, out=np.zeros(())), "numpy.sum cannot"),
        (lambda v: np.diff([1, 2], prepend=v), "numpy.diff cannot"),
        (lambda v: np.convolve(v, v), "product of two unknowns"),
        (lambda v: np.mean(abs(v)), r"numpy.mean cannot be called on abs\(...\)"),
    ],
)
def test_the_others_are_refused(call, message):
    with pytest.raises(ps.InputError, match=message):
        call(ps.Program().vector(3))


def test_code_that_wants_numbers_does_not_take_the_array_for_one():
    with pytest.raises(TypeError, match="UnknownsInPlaceOfNumbers"):
        np.polynomial.chebyshev.chebval(0.5, ps.Program().vector(3))
