"""Designs whose optimum is known."""

import numpy as np
import pytest

import pysosdt as ps
from tests.filters import checks

# Table 6.1 of Roh and Vandenberghe (2006): order, stopband edge, limit on |H|², and the optimum if known.
TABLE = [
    (25, 0.300, 5.62e-3, 1.631190e-3),
    (50, 0.280, 3.16e-3, 2.287448e-5),
    (75, 0.270, 1e-3, None),
    (100, 0.260, 1e-3, 1.453157e-6),
    (125, 0.255, 1e-3, None),
    (150, 0.250, 1e-3, None),
    (175, 0.248, 1e-3, None),
    (200, 0.248, 3.16e-4, 5.039590e-8),
    (225, 0.244, 2.24e-4, None),
    (250, 0.244, 1.78e-4, None),
    (275, 0.244, 1.78e-4, None),
    (300, 0.244, 1.78e-4, 2.557259e-9),
]


def assert_optimum(design, optimum):
    assert design.objective == pytest.approx(optimum, rel=1e-4, abs=0)
    assert design.bound <= optimum * (1 + 5e-7)  # the optimum is rounded to seven digits


def least_energy(order, passband, ripple, stopband, limit, **options):
    bands = [
        ps.Band(0, passband, lower=ripple**-0.5, upper=ripple**0.5),
        ps.Band(stopband, 1, gain=0, upper=limit**0.5),
    ]
    design = ps.design_fir(order + 1, bands, phase="minimum", norm="energy", **options)
    checks.assert_checked(design, bands, "energy", phase="minimum")
    return design


@pytest.mark.parametrize(("order", "edge", "limit", "optimum"), TABLE)
def test_table_of_magnitude_designs(order, edge, limit, optimum):
    design = least_energy(order, 0.23, 1.1, edge, limit, gaps="free")
    if optimum:
        assert_optimum(design, optimum)


@pytest.mark.parametrize("gaps", ["free", "capped"])
def test_magnitude_design_of_order_101(gaps):
    design = least_energy(101, 0.2, 1.05, 0.23, 1e-3, gaps=gaps)
    assert_optimum(design, 4.313015e-6)
    checks.assert_minimum_phase(design.taps)


@pytest.mark.parametrize("gaps", ["free", "capped"])
def test_nyquist_filter(gaps):
    bands = [ps.Band(0.22, 1, gain=0)]
    design = ps.design_fir(101, bands, nyquist=5, gaps=gaps)
    checks.assert_checked(design, bands)
    assert_optimum(design, 7.391532e-3)
    assert np.array_equal(design.taps[::5], np.eye(21)[10] / 5)


@pytest.mark.parametrize(("numtaps", "optimum"), [(51, 4.306287e-3), (101, 5.366778e-5), (201, 1.545718e-8)])
def test_minimax_lowpass(numtaps, optimum):
    bands = [ps.Band(0, 0.2, gain=1), ps.Band(0.3, 1, gain=0)]
    design = ps.design_fir(numtaps, bands)
    checks.assert_checked(design, bands)
    assert_optimum(design, optimum)


def test_deepest_stopband_of_minimum_phase():
    bands = [ps.Band(0, 0.12, lower=1 / 1.1, upper=1.1), ps.Band(0.24, 1, gain=0)]
    design = ps.design_fir(31, bands, phase="minimum")
    checks.assert_checked(design, bands, phase="minimum")
    assert design.objective**2 == pytest.approx(1.132797e-6, rel=1e-4)


def test_dolph_chebyshev_window():
    bands = [ps.Band(0, 0, lower=1, upper=1), ps.Band(0.15, 1, gain=0)]
    design = ps.design_fir(41, bands)
    checks.assert_checked(design, bands)
    assert_optimum(design, 1 / np.cosh(40 * np.arccosh(1 / np.cos(0.075 * np.pi))))
