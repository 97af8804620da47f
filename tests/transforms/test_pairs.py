import numpy as np
import pytest
import scipy.special
from numpy.polynomial import chebyshev, hermite, laguerre, legendre

from pysosdt.errors import InputError
from pysosdt.transforms import DCT, DFT, DPT, DST

VANDERMONDE = {
    "chebyshev": chebyshev.chebvander,
    "legendre": legendre.legvander,
    "laguerre": laguerre.lagvander,
    "hermite": hermite.hermvander,
}
GAUSS = {
    "chebyshev": scipy.special.roots_chebyt,
    "legendre": scipy.special.roots_legendre,
    "laguerre": scipy.special.roots_laguerre,
    "hermite": scipy.special.roots_hermite,
}


@pytest.mark.parametrize(("degree", "samples"), [(0, None), (1, None), (6, None), (6, 14), (5, 31)])
def test_dft_against_its_matrix(degree, samples):
    transform = DFT(degree, samples)
    count = samples or 2 * degree + 1
    W = np.exp(-2j * np.pi / count * np.outer(np.arange(count), np.arange(degree + 1)))
    x = np.random.default_rng(0).normal(size=(degree + 1, 2)) @ [1, 1j]
    x[0] = x[0].real
    np.testing.assert_allclose(transform.forward(x), 2 * (W @ x).real - x[0].real, atol=1e-13)
    np.testing.assert_allclose(transform.inverse(np.eye(count)), W.conj().T / count, atol=1e-14)
    np.testing.assert_allclose(transform.nodes, 2 * np.pi / count * np.arange(count))


@pytest.mark.parametrize(("degree", "samples"), [(0, None), (1, None), (6, None), (6, 8), (5, 31)])
def test_dct_against_its_matrix(degree, samples):
    transform = DCT(degree, samples)
    N = (samples or max(degree + 1, 2)) - 1
    V = np.cos(np.pi / N * np.outer(np.arange(N + 1), np.arange(N + 1)))
    D = np.diag(np.r_[0.5, np.ones(N - 1), 0.5])
    np.testing.assert_allclose(transform.forward(np.eye(degree + 1)), V[:, : degree + 1], atol=1e-13)
    np.testing.assert_allclose(
        transform.inverse(np.eye(N + 1)), (2 / N * D @ V @ D)[: degree + 1], atol=1e-14
    )


@pytest.mark.parametrize(("degree", "samples"), [(1, None), (6, None), (5, 31)])
def test_dst_against_its_matrix(degree, samples):
    transform = DST(degree, samples)
    V = np.sin(np.outer(transform.nodes, np.arange(1, degree + 1)))
    np.testing.assert_allclose(transform.forward(np.eye(degree)), V, atol=1e-13)
    np.testing.assert_allclose(transform.inverse(np.eye(len(V))), np.linalg.pinv(V), atol=1e-14)


@pytest.mark.parametrize("family", VANDERMONDE)
@pytest.mark.parametrize(("degree", "samples"), [(0, 1), (1, 2), (7, 12), (60, 61), (150, 151)])
def test_dpt_against_numpy_and_scipy(family, degree, samples):
    transform = DPT(degree, family, samples)
    nodes, weights = GAUSS[family](samples)
    np.testing.assert_allclose(transform.nodes, nodes, atol=1e-11)
    np.testing.assert_allclose(transform.weights, weights / weights.sum(), rtol=1e-9)

    V = VANDERMONDE[family](nodes, degree)
    scale = np.sqrt(transform.weights)[:, None] / transform.norms  # which makes V orthogonal
    np.testing.assert_allclose(transform.forward(np.eye(degree + 1)) * scale, V * scale, atol=1e-10)
    back = transform.inverse(V / transform.norms) * transform.norms[:, None]
    np.testing.assert_allclose(back, np.eye(degree + 1), atol=1e-10)


def test_constant_recurrence_gives_second_kind_chebyshev():
    transform = DPT(5, (2, 0, 1))
    angles = np.arange(6, 0, -1) * np.pi / 7
    expected = np.sin(np.outer(angles, np.arange(1, 7))) / np.sin(angles)[:, None]
    np.testing.assert_allclose(transform.forward(np.eye(6)), expected, atol=1e-13)


def test_discrete_family_whose_recurrence_is_unstable():
    # Krawtchouk polynomials are orthogonal under the binomial distribution.
    n, p = 80, 0.1
    k = np.arange(n + 1)
    transform = DPT(n, (1, p * (n - k) + k * (1 - p), k * p * (1 - p) * (n + 1 - k)))
    np.testing.assert_allclose(transform.nodes, k, atol=1e-11)
    binomial = scipy.special.comb(n, k) * p**k * (1 - p) ** (n - k)
    np.testing.assert_allclose(transform.weights, binomial, rtol=1e-10)


def test_arguments_are_left_alone():
    x = np.ones(4)
    DCT(3).forward(x)
    assert (x == 1).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: DFT(3, 6), "samples must be a whole number >= 7"),
        (lambda: DCT(-1), "degree"),
        (lambda: DCT(2.5), "degree"),
        (lambda: DCT("3"), "degree must be a whole number >= 0, not '3'"),
        (lambda: DCT(True), "not True"),
        (lambda: DCT(None), "not None"),
        (lambda: DST(0), "degree"),
        (lambda: DCT(10**14), "GB of memory"),
        (lambda: DFT(1e300), "degree is too large"),
        (lambda: DPT(10**7, "legendre"), "GB of memory"),
        (lambda: DCT(2).forward([1, 2]), "length 3"),
        (lambda: DCT(1).inverse([1, np.nan]), "NaN"),
        (lambda: DFT(0).inverse([1j]), "real"),
        (lambda: DPT(3, "abc"), "family must be one of"),
        (lambda: DPT(3, np.array(3)), "family must be one of"),
        (lambda: DPT(3, ([1, 1], 0, 1)), "alpha must have an entry"),
        (lambda: DPT(3, (1, 0, -1)), "not orthogonal"),
        (lambda: DPT(400, "laguerre"), "overflows"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InputError, match=words):
        call()
