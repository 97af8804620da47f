import itertools
from functools import reduce

import numpy as np
import pytest

from pysosdt.errors import InputError
from pysosdt.transforms import gram_pair, trace_form

DEGREES = [(0,), (1,), (4,), (5,), (2, 2), (3, 2), (2, 3), (3, 3), (0, 2), (3, 0), (1, 2, 3), (2, 2, 2)]


def grid(degree):
    return np.array([k[::-1] for k in itertools.product(*(range(n + 1) for n in degree[::-1]))])


def evaluate(form, X, w):
    r = sum(A @ block.ravel("F") for A, block in zip(form.A, X, strict=True))
    return 2 * (np.exp(-1j * form.exponents @ w) @ r).real - r[0].real


def random_weight(rng, degree, imaginary):
    """A weight of degree 1 wherever there is room, that degree, and a point with the value there."""
    lower = np.minimum(degree, 1)
    weight = rng.normal(size=(*(2 * lower + 1), 2)) @ [1, imaginary]
    weight = weight + np.flip(weight).conj()
    w = rng.uniform(-3, 3, len(degree))
    value = sum(weight[k] * np.exp(-1j * (k - lower) @ w) for k in np.ndindex(weight.shape))
    return weight, lower, w, value.real


def test_worked_example():
    form = gram_pair((2, 2))
    Phi, Lambda = (4 * M.toarray() for M in form.matrices((1, 0)))
    assert Phi.tolist() == [
        [0, 2, 0, 0, 0],
        [2, 0, 0, 0, 0],
        [0, 0, 0, 1, 0],
        [0, 0, 1, 0, 1],
        [0, 0, 0, 1, 0],
    ]
    assert Lambda.tolist() == [[0, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]]
    Phi, Lambda = (4 * M.toarray() for M in form.matrices((2, 0)))
    assert Phi.tolist() == [
        [0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0],
        [0, 0, 0, 0, 1],
        [0, 0, 0, 0, 0],
        [0, 0, 1, 0, 0],
    ]
    assert Lambda.tolist() == [[-1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0]]


@pytest.mark.parametrize("degree", DEGREES)
@pytest.mark.parametrize("weighted", [False, True])
def test_gram_pair_is_the_quadratic_form(degree, weighted):
    rng = np.random.default_rng(0)
    weight, lower, w, value = random_weight(rng, degree, 0)
    form = gram_pair(degree, weight if weighted else None)
    inner = np.subtract(degree, lower * weighted)
    frequencies = np.array([k for k in grid(inner) - inner / 2 if tuple(k[::-1]) >= (0,) * len(k)])
    bases = [np.cos(frequencies @ w), np.sin(frequencies[frequencies.any(axis=1)] @ w)]
    X = [rng.normal(size=(n, n)) for n in form.sizes]
    expected = sum(v @ block @ v for v, block in zip(bases, X, strict=False))
    assert sum(form.sizes) == np.prod(inner + 1)
    assert evaluate(form, X, w) == pytest.approx(expected * (value if weighted else 1))


@pytest.mark.parametrize("degree", DEGREES)
def test_weighted_trace_form_is_the_squared_magnitude(degree):
    rng = np.random.default_rng(1)
    weight, lower, w, value = random_weight(rng, degree, 1j)
    form = trace_form(degree, weight)
    h = rng.normal(size=(form.sizes[0], 2)) @ [1, 1j]
    expected = value * abs(np.exp(-1j * grid(degree - lower) @ w) @ h) ** 2
    assert evaluate(form, [np.outer(h, h.conj())], w) == pytest.approx(expected)


def test_trace_matrices_are_kronecker_products():
    degree = (2, 1, 3)
    form = trace_form(degree)
    for k in form.exponents:
        shifts = [np.eye(n + 1, k=shift) for n, shift in zip(degree, k, strict=True)]
        np.testing.assert_array_equal(form.matrices(k)[0].toarray(), reduce(np.kron, shifts[::-1]))


def test_rows_pad_a_lower_degree():
    form = gram_pair((2, 1))
    rows = form.rows([[1], [5], [1]])
    assert {tuple(k): r for k, r in zip(form.exponents, rows, strict=True) if r} == {(0, 0): 5, (1, 0): 1}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gram_pair(()), "degree"),
        (lambda: gram_pair((3000, 3000)), "GB of memory"),
        (lambda: trace_form((2,) * 50), "GB of memory"),
        (lambda: gram_pair((2, -1)), "degree"),
        (lambda: gram_pair(2, [1, 1]), "odd length"),
        (lambda: gram_pair((2, 2), [1, 1, 1]), "2 axes"),
        (lambda: gram_pair(0, [1, 1, 1]), "too large"),
        (lambda: gram_pair(2, [1, 1, 2]), "symmetric"),
        (lambda: gram_pair(2, [1j, 1, -1j]), "trace form"),
        (lambda: gram_pair(2).matrices(3), "row of exponents"),
        (lambda: gram_pair((2, 2)).matrices(1), "row of exponents"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InputError, match=words):
        call()
