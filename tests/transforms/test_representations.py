"""Each theorem is exact: the largest t with f - t in the cone is the true minimum of f."""

import numpy as np
import pytest
import scipy.optimize
from numpy.polynomial import Chebyshev, Hermite, Laguerre, Legendre

import pysosdt as ps
from pysosdt.transforms import DPT, nonnegative_cosine, nonnegative_real, nonnegative_trigonometric


def lower_bound(form, x):
    A = np.hstack([np.eye(len(x), 1), *form.A])
    K = {"f": 1, "diag": form.C, "ycomplex": np.arange(2, len(x) + 1) if np.iscomplexobj(A) else []}
    solution = ps.solve(ps.Problem(A, x, -np.eye(1, A.shape[1]), K))
    if solution.status == "primal_infeasible":
        return -np.inf
    assert solution.status == "optimal"
    bound = -solution.objective
    np.testing.assert_allclose(form.coefficients(solution.X), np.r_[x[0] - bound, x[1:]], atol=1e-6)
    return bound


def searched_minimum(f, start, stop):
    t = start + (stop - start) * np.sin(np.linspace(0, np.pi / 2, 20001)) ** 2
    best = f(t).argmin()
    bounds = t[max(best - 1, 0)], t[min(best + 1, len(t) - 1)]
    return min(f(t[best]), scipy.optimize.minimize_scalar(f, bounds=bounds, options={"xatol": 1e-12}).fun)


def random_coefficients(degree):
    return np.random.default_rng(degree).normal(size=degree + 1)


@pytest.mark.parametrize("degree", [0, 1, 8])
@pytest.mark.parametrize(("start", "stop", "spare"), [(-np.pi, np.pi, 0), (2, 5, 0), (-4, 1, 3)])
def test_trigonometric(degree, start, stop, spare):
    x = random_coefficients(degree) + 1j * np.r_[0, random_coefficients(degree + 1)[2:]]
    form = nonnegative_trigonometric(degree, start, stop, samples=2 * degree + 1 + spare)
    expected = searched_minimum(
        lambda w: 2 * np.polyval(x[::-1], np.exp(-1j * w)).real - x[0].real, start, stop
    )
    assert lower_bound(form, x) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("degree", [0, 1, 2, 9, 10])
@pytest.mark.parametrize(
    ("start", "stop", "spare"), [(0, np.pi, 0), (0, np.pi, 3), (0.4, 2.5, 0), (1, np.pi, 2)]
)
def test_cosine(degree, start, stop, spare):
    x = random_coefficients(degree)
    form = nonnegative_cosine(degree, start, stop, samples=max(degree + 1, 2) + spare)
    expected = searched_minimum(lambda w: Chebyshev(x)(np.cos(w)), start, stop)
    assert lower_bound(form, x) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("kind", [Chebyshev, Legendre])
@pytest.mark.parametrize(
    ("degree", "start", "stop"), [(0, 0, 1), (5, -0.5, 2), (6, 0, 1), (61, -1, 1), (80, -1, 1)]
)
def test_real_on_an_interval(kind, degree, start, stop):
    x = random_coefficients(degree)
    form = nonnegative_real(degree, kind.__name__, start, stop)
    assert lower_bound(form, x) == pytest.approx(searched_minimum(kind(x), start, stop), rel=1e-6, abs=1e-6)


def square_plus_one(kind, degree):
    """1 + g², whose minimum is 1 as g has a real root."""
    half = degree // 2
    g = kind(random_coefficients(half) / DPT(half, kind.__name__).norms)
    g -= g(1.5)
    x = (g * g).coef
    x /= np.abs(x * DPT(degree, kind.__name__).norms).max()
    x[0] += 1
    return x


@pytest.mark.parametrize("degree", [2, 10, 60, 100])
@pytest.mark.parametrize(
    ("kind", "start", "stop"), [(Hermite, -np.inf, np.inf), (Laguerre, 0, np.inf), (Hermite, -np.inf, 2)]
)
def test_real_on_an_unbounded_interval(degree, kind, start, stop):
    form = nonnegative_real(degree, kind.__name__, start, stop)
    assert lower_bound(form, square_plus_one(kind, degree)) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("degree", [7, 60, 61, 100])
def test_laguerre_series_on_the_half_line(degree):
    # Far out the series swings by exp(t / 2), so it is tested in the Laguerre functions' own scale.
    form = nonnegative_real(degree, "laguerre", 0)
    for C in form.C:
        np.testing.assert_allclose(C.T @ C, np.eye(C.shape[1]), atol=1e-13)
    X = [np.outer(*[random_coefficients(C.shape[1] - 1)] * 2) for C in form.C]
    t = np.linspace(0, 4 * degree, 5000)
    assert (Laguerre(form.coefficients(X))(t) * np.exp(-t / 2)).min() > -1e-10


def test_odd_degree_on_the_line():
    form = nonnegative_real(3, "hermite")
    assert lower_bound(form, np.array([0, 0, 1.0, 0])) == pytest.approx(-2, abs=1e-6)
    assert lower_bound(form, np.array([0, 0, 1.0, 0.1])) == -np.inf


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nonnegative_cosine(3, 1, 1), "less than stop"),
        (lambda: nonnegative_cosine(3, [[1], [1, 2]], 2), "real number"),
        (lambda: nonnegative_cosine(10**6), "GB of memory"),
        (lambda: nonnegative_trigonometric(10**6), "GB of memory"),
        (lambda: nonnegative_cosine(3).coefficients(3), "shapes"),
        (lambda: nonnegative_cosine(3, 1, 4), r"\[0, pi\]"),
        (lambda: nonnegative_trigonometric(3, np.nan, 1), "less than stop"),
        (lambda: nonnegative_real(3, "hermite", "a"), "real number"),
        (lambda: nonnegative_cosine(3).coefficients([np.eye(2)]), "shapes"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ps.InputError, match=words):
        call()
