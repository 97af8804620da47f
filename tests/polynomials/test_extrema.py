import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Chebyshev

from pysosdt.polynomials.extrema import extrema


def series(c, w):
    return (np.exp(-1j * np.outer(w, np.arange(len(c)))) @ c).real


def test_one_harmonic():
    c = np.zeros(1001, complex)
    c[-1] = 1j  # sin(1000 w)
    angles, values = extrema(c, 0, np.pi)
    np.testing.assert_allclose(angles[1:-1], (np.arange(1000) + 0.5) * np.pi / 1000, atol=1e-14)
    np.testing.assert_allclose(values[1:-1], (-1) ** np.arange(1000), atol=1e-14)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 40), st.floats(-10, 10), st.floats(0, 8), st.integers(0, 10**6))
def test_any_interval_against_a_grid(degree, start, length, seed):
    c = np.random.default_rng(seed).normal(size=(degree + 1, 2)) @ [1, 1j]
    angles, values = extrema(c, start, start + length)
    assert (angles[0], angles[-1]) == (start, start + length)
    assert (np.diff(angles) >= 0).all()
    np.testing.assert_allclose(values, series(c, angles), atol=1e-11)
    grid = series(c, np.linspace(start, start + length, 3000))
    assert values.min() - 1e-11 <= grid.min()
    assert grid.max() <= values.max() + 1e-11


def test_narrow_lobes_beside_a_steep_edge():
    # A Dolph-Chebyshev window: 60 lobes of height 1 beside a peak of 1e10.
    edge = 0.4
    c = Chebyshev.basis(60, domain=[-1, np.cos(edge)]).convert(domain=[-1, 1]).coef
    _, values = extrema(c, edge, np.pi - 1e-9)
    assert c.sum() > 1e10
    np.testing.assert_allclose(values, (-1) ** np.arange(61), atol=1e-3)


@pytest.mark.parametrize("c", [[0.0], [3.0, 0, 0]])
def test_constant_has_only_its_ends(c):
    np.testing.assert_allclose(extrema(np.array(c))[1], [c[0], c[0]])


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("centre", [-1 + 1e-3, 0.3])
def test_cluster_of_extrema(gap, centre):
    # ((cos w - centre)² - gap²)² has two zeros with a tiny peak between them.
    c = (Chebyshev.fromroots([centre - gap, centre + gap]) ** 2).coef
    assert extrema(c, 0, np.pi)[1].min() == pytest.approx(0, abs=2e-15)
