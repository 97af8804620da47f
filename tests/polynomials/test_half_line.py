import re

import numpy as np
import pytest
import scipy.signal
from numpy.polynomial import Laguerre, Polynomial

from pysosdt.errors import InputError
from pysosdt.polynomials.half_line import half_line_factor


def squared_magnitude(a):
    signs = (-1.0) ** np.arange(len(a))
    return np.convolve(a, a * signs)[::2] * signs


@pytest.mark.parametrize("order", [1, 2, 7, 30])
@pytest.mark.parametrize("cutoff", [1e-3, 1, 1e4])
def test_butterworth(order, cutoff):
    f = np.zeros(order + 1)
    f[0], f[-1] = cutoff ** (2.0 * order), 1
    expected = scipy.signal.butter(order, cutoff, analog=True)[1][::-1]
    np.testing.assert_allclose(half_line_factor(f), expected, rtol=1e-10)


def test_roots_over_six_decades():
    a = np.poly(-np.logspace(-1, 5, 9))[::-1]
    np.testing.assert_allclose(half_line_factor(squared_magnitude(a)), a, rtol=1e-9)


@pytest.mark.parametrize("roots", [[1, 1], [0, 2, 2, -1], [0, 0, 3, 3, 3, 3], [0.1, 0.1, 7, 7, 90, 90]])
def test_zeros_on_the_half_line(roots):
    f = Polynomial.fromroots(roots).coef
    a = half_line_factor(f)
    assert (np.abs(squared_magnitude(a) - f) <= 1e-12 * np.convolve(a, a)[::2]).all()
    assert np.roots(a[::-1]).real.max() < 1e-6


def test_series_and_padding():
    np.testing.assert_allclose(half_line_factor(Laguerre([5, -1])), [2, 1])
    np.testing.assert_allclose(half_line_factor([4, 0, 0]), [2, 0, 0])
    np.testing.assert_array_equal(half_line_factor([0, 0]), [0, 0])


@pytest.mark.parametrize("f", [[-1], [0, -1], [-1, 1], [1, -1], [2, -3, 1], [0, 0.999, -2, 1]])
def test_negative_polynomial_names_a_point(f):
    with pytest.raises(InputError) as error:
        half_line_factor(f)
    t, value = map(float, re.search(r"f\((\S+)\) = (\S+)", str(error.value)).groups())
    assert t >= 0 > value
    assert Polynomial(f)(t) == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize("f", [[], [1, 1j]])
def test_bad_input(f):
    with pytest.raises(InputError, match="real coefficients"):
        half_line_factor(f)
