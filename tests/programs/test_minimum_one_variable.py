import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Chebyshev, Hermite, Laguerre, Legendre, Polynomial

import pysosdt as ps
from benchmarks.grid_search import grid_minimum
from pysosdt.polynomials import trigonometric

(x,) = ps.indeterminates(1)
ROOT = 0.5**0.5


@pytest.mark.parametrize(
    ("p", "on", "value", "points"),
    [
        (x**4 - x**2, None, -0.25, [-ROOT, ROOT]),
        (x**4 - x**2, ps.Interval(-1e9, 1e9), -0.25, [-ROOT, ROOT]),
        (x**4 - x**2, ps.Interval(-3, -1) | ps.Interval(0, 0) | ps.Interval(2, np.inf), 0, [-1, 0]),
        (x**3, ps.Interval(-5, np.inf), -125, [-5]),
        (-x, x <= 3, -3, [3]),
        (x, x**2 <= 4, -2, [-2]),
        ((x**2 - 1) ** 2 * (x - 5) ** 2, None, 0, [-1, 1, 5]),
        (Laguerre([0, 1], domain=[0, -2]), x >= 0, 1, [0]),
        (ps.cos(3), ps.Interval(0, 2 * np.pi), -1, np.pi * np.array([1, 3, 5]) / 3),
        (ps.cos(2), ps.Interval(0, 2) | ps.Interval(4, 5), -1, [np.pi / 2, 3 * np.pi / 2]),
        (1e-20 * ps.cos(2), None, -1e-20, [-np.pi / 2, np.pi / 2]),
        (ps.sin(2.5), ps.Interval(0, 5), -1, [0.6 * np.pi, 1.4 * np.pi]),
        (ps.sin(0.5), None, -1, [-np.pi]),
        (Chebyshev.basis(200), ps.Interval(-1, 1), -1, -np.cos(np.pi * np.arange(1, 200, 2) / 200)),
    ],
)
def test_closed_forms(p, on, value, points):
    result = ps.minimum(p, on)
    assert result.tight
    assert value - 1e-8 * (abs(value) or 1) <= result.value <= value
    np.testing.assert_allclose(result.points, np.c_[points], atol=1e-7)


@pytest.mark.parametrize(("p", "value"), [(ps.cos(1), -1), (ps.cos(0), 1), (0 * x, 0), ((x - 1) ** 6, 0)])
def test_a_flat_stretch_or_a_whole_turn_gives_one_point(p, value):
    result = ps.minimum(p)
    assert (result.value, len(result.points), result.tight) == (pytest.approx(value, abs=1e-11), 1, True)


@pytest.mark.parametrize(
    ("p", "on"), [(x, None), (x**3, x <= 0), (x**2 - 1e-20 * x**4, None), (Laguerre([0, 0, 0, 1]), x >= 0)]
)
def test_unbounded(p, on):
    result = ps.minimum(p, on)
    assert (result.value, result.points.shape, result.tight) == (-np.inf, (0, 1), False)


def check_against_grid(p, on, ends, count):
    result, expected = ps.minimum(p, on), grid_minimum(p, [ends], count)
    assert result.tight
    assert expected - 1e-8 * abs(expected) <= result.value <= expected
    np.testing.assert_allclose(p(result.points[:, 0]), expected, rtol=1e-9)


@pytest.mark.parametrize("sines", [0, 1])
def test_degree_500(sines):
    a, b = np.random.default_rng(0).normal(size=(2, 501))
    check_against_grid(trigonometric(np.arange(501), a, sines * b), None, (-np.pi, np.pi), 10_001)


@pytest.mark.parametrize(("domain", "ends"), [((-1, 1), (-1, 1)), ((-1, 1), (-0.3, 0.6)), ((2, 7), (2, 6))])
def test_chebyshev_series_of_degree_200(domain, ends):
    p = Chebyshev(np.random.default_rng(1).normal(size=201), domain)
    check_against_grid(p, ps.Interval(*ends), ends, 50_001)


@pytest.mark.parametrize(("kind", "start", "ends"), [(Hermite, -np.inf, (-14, 14)), (Laguerre, 0, (0, 300))])
def test_degree_60_on_an_unbounded_interval(kind, start, ends):
    p = kind(np.r_[np.random.default_rng(2).normal(size=60), 1])
    check_against_grid(p, ps.Interval(start, np.inf), ends, 20_001)


@given(st.sampled_from([Polynomial, Legendre]), st.integers(1, 12), st.integers(0, 10**6))
def test_any_interval(kind, degree, seed):
    rng = np.random.default_rng(seed)
    ends = tuple(np.sort(rng.normal(size=2) * 2))
    check_against_grid(kind(rng.normal(size=degree + 1)), ps.Interval(*ends), ends, 2001)


@pytest.mark.parametrize(("p", "on"), [(x**4 - x, x >= 0), (ps.cos(3) + ps.sin(1), ps.Interval(0, 2))])
def test_certificate_proves_the_same_value(p, on):
    result = ps.minimum(p, on)
    assert result.certificate.check() < 1e-7
    assert result.certificate.parts[0].expression(1) == pytest.approx(p(1) - result.value, abs=1e-7)
