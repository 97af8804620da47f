"""Estimated extreme eigenvalues against planted ones."""

import numpy as np
import pytest

from pysosdt.conic.cones.estimates import greatest_magnitude, least_eigenvalue
from tests.conic.planted import gaussian

SPECTRA = {
    "spread": lambda n: np.linspace(-1.7, 0.4, n),
    "repeated": lambda n: np.where(np.arange(n) % 2, -1.05, 0.01),
    "all equal": lambda n: np.full(n, -1.0),
    "dwarfed": lambda n: np.r_[-3, np.linspace(-1, 8, n - 1)],
    "huge": lambda n: np.linspace(-1e6, 1e5, n),
}


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize(
    ("count", "n", "is_complex"), [(2, 5, False), (40, 12, True), (3, 60, False), (2, 120, True)]
)
def test_estimates_are_close_and_safe(name, count, n, is_complex):
    values, Q = (
        SPECTRA[name](n),
        np.linalg.qr(gaussian(np.random.default_rng(0), (count, n, n), is_complex))[0],
    )
    M = (Q * values) @ Q.conj().mT * np.linspace(0.5, 1, count)[:, None, None]
    assert 0.999 < least_eigenvalue(M) / values.min() < 1.02
    assert 0.999 < greatest_magnitude(M) / abs(values).max() < 1.07


@pytest.mark.parametrize("n", [60, 120])
def test_a_zero_direction_allows_a_full_step(n):
    assert least_eigenvalue(np.zeros((2, n, n))) > -0.99
