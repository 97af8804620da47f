"""The many forms in which a user may state one design."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.signal
from scipy.optimize import LinearConstraint

import pysosdt as ps
from pysosdt import Band
from tests.filters import checks


def test_fractions_and_generators():
    rules = [LinearConstraint(np.ones(15), 1, 1), LinearConstraint(np.eye(15), 0)]
    plain = ps.design_fir(15, [Band(0, 0.25, gain=0.5), Band(0.5, 1, gain=0)], constraints=rules)
    bands = [Band(0, Fraction(1, 4), gain=Fraction(1, 2)), Band(np.array(0.5), np.int8(1), gain=0)]
    assert np.array_equal(ps.design_fir(15, iter(bands), constraints=iter(rules)).taps, plain.taps)


def test_a_long_table_of_measured_gains():
    f = np.linspace(0, 1, 2049)
    gains = 1 + 0.1 * np.random.default_rng(0).normal(size=len(f))
    design = ps.design_fir(21, [Band(0, 1, gain=lambda v: np.interp(v, f, gains))], norm="energy")
    assert design.status == "optimal"
    assert design.taps == pytest.approx(
        scipy.signal.firls(21, f.repeat(2)[1:-1], gains.repeat(2)[1:-1]), abs=1e-9
    )


def test_a_weight_may_tame_an_infinite_gain():
    design = ps.design_fir(11, [Band(0, 1, gain=lambda f: 1 / f, weight=lambda f: f**2)])
    assert design.status == "optimal"
    gridded = checks.gridded_minimax(11, [Band(1e-6, 1, gain=lambda f: 1 / f, weight=lambda f: f**2)])
    assert design.objective == pytest.approx(gridded, rel=1e-4)
