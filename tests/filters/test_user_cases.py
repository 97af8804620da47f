"""Inputs that trouble other design tools."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import pysosdt as ps
from benchmarks import masks
from pysosdt import Band
from tests.filters import checks

SPIKY = [Band(0, 0.29, gain=0), Band(0.301, 0.36, gain=1), Band(0.402, 0.5, gain=0)]


def test_cap_prevents_a_spike():
    design = ps.design_fir(200, SPIKY, fs=1)
    checks.assert_checked(design, SPIKY, fs=1)
    assert design.objective == pytest.approx(6.19700e-3, rel=1e-4)
    assert checks.magnitude(design.taps, 0, 1).max() == pytest.approx(1.006197, abs=1e-6)
    assert "the cap on the gaps binds" in str(design)


def test_free_spike_is_warned_of():
    with pytest.warns(UserWarning, match=r"peaks at 1401 .* at 0\.38") as caught:
        design = ps.design_fir(200, SPIKY, fs=1, gaps="free")
    assert caught[0].filename == __file__
    checks.assert_checked(design, SPIKY, fs=1)
    assert design.objective == pytest.approx(5.58572e-3, rel=1e-4)


def test_more_taps_than_needed():
    bands = [Band(0, 0.31, gain=1), Band(0.4, 1, gain=0)]
    design = ps.design_fir(542, bands)
    assert checks.objective(design.taps, bands) < 1e-12
    assert checks.magnitude(design.taps, 0, 1).max() < 1 + 1e-8
    assert "rounding, not length" in str(design)


@pytest.mark.parametrize("gaps", ["capped", "free"])
@pytest.mark.parametrize("stop", [1011.5, 1000])
def test_very_narrow_band(stop, gaps):
    bands = [Band(1000, stop, gain=1)]
    design = ps.design_fir(101, bands, fs=20000, gaps=gaps)
    assert checks.objective(design.taps, bands, fs=20000) < 1e-8
    assert np.abs(design.taps).max() < 2


def test_very_narrow_differentiator():
    bands = [Band(0, 0.01, gain=(0, 0.02 * np.pi))]
    with pytest.warns(UserWarning, match="in a gap"):
        design = ps.design_fir(10, bands, symmetry="odd", fs=1, gaps="free")
    assert checks.objective(design.taps, bands, fs=1, symmetry="odd") < 1e-8
    assert np.abs(design.taps).max() < 5
    # By Bernstein's inequality so few taps cannot rise this steeply and then stay under the cap.
    assert "the cap on the gaps binds" in str(ps.design_fir(10, bands, symmetry="odd", fs=1))


def test_touching_bands():
    bands = [Band(0, 0.2, gain=1), Band(0.2, 1, gain=0)]
    with pytest.raises(ps.InputError, match=r"meet at 0\.2 with different gains"):
        ps.design_fir(31, bands)
    truncated_sinc = 0.2 * np.sinc(0.2 * np.arange(-15, 16))
    assert np.allclose(ps.design_fir(31, bands, norm="energy").taps, truncated_sinc, rtol=0, atol=1e-14)


@pytest.mark.parametrize(("numtaps", "ripple"), [(31, 2.120763e-2), (63, 6.56616e-4)])
def test_ripple_is_reported(numtaps, ripple):
    bands = [Band(0, 0.21875, gain=2), Band(0.28125, 0.5, gain=0)]
    design = ps.design_fir(numtaps, bands, fs=1)
    assert design.objective == pytest.approx(ripple, rel=1e-4)
    assert design.objective == pytest.approx(checks.objective(design.taps, bands, fs=1), rel=1e-6)


def test_each_parity_is_searched():
    bands = [Band(0, 0.41665, lower=1 - 0.0116, upper=1 + 0.0116), Band(0.49417, 0.5, upper=1e-4)]
    design = ps.shortest_fir(bands, fs=1)
    assert (len(design.taps), design.status) == (33, "optimal")
    checks.assert_limits_hold(design.taps, bands, fs=1)
    checks.assert_limits_hold(ps.design_fir(36, bands, fs=1).taps, bands, fs=1)
    with pytest.raises(ps.InfeasibleError):
        ps.design_fir(34, bands, fs=1)


def test_no_overshoot():
    bands = [Band(60, 500, gain=0)]
    constraints = [LinearConstraint(np.eye(31), lb=0), LinearConstraint(np.ones(31), 1, 1)]
    design = ps.design_fir(31, bands, constraints=constraints, gaps="free", fs=1000)
    checks.assert_checked(design, bands, fs=1000)
    assert design.objective == pytest.approx(6.768212e-3, rel=1e-4)
    assert design.taps.min() >= 0
    assert design.taps.sum() == pytest.approx(1, abs=1e-14)


def test_half_band_zeros_are_exact():
    taps = ps.design_fir(
        11, [Band(0, 0.1, gain=1), Band(0.4, 0.5, gain=0)], norm="energy", nyquist=2, fs=1
    ).taps
    assert np.allclose(taps[5:], [0.5, 0.298061198, 0, -0.0571460483, 0, 0.00920115457], rtol=1e-8, atol=0)


def test_root_nyquist():
    bands = [Band(0.19167, 0.5, gain=0)]
    design = ps.design_fir(61, bands, phase="minimum", nyquist=3, gaps="free", fs=1)
    checks.assert_checked(design, bands, fs=1, phase="minimum")
    assert design.objective == pytest.approx(4.626e-3, abs=5e-7)
    symbols = np.correlate(design.taps, design.taps, "full")[60::3]
    assert np.allclose(symbols, np.eye(21)[0] / 3, rtol=0, atol=1e-12)


def test_complex_taps():
    bands = [Band(-0.1, 0.4, gain=1), Band(-1, -0.2, gain=0), Band(0.5, 1, gain=0)]
    design = ps.design_fir(41, bands, delay=20, gaps="free")
    checks.assert_checked(design, bands, delay=20)
    assert design.objective == pytest.approx(1.059e-2, abs=5e-6)


def test_long_resampler():
    bands = [Band(0, 1 / 64, gain=1), Band(2 / 64, 1, gain=0)]
    design = ps.design_fir(1025, bands)
    checks.assert_checked(design, bands)
    assert design.objective == pytest.approx(3.40298e-7, rel=1e-4)


@pytest.mark.parametrize("gaps", ["capped", "free"])
@pytest.mark.parametrize("seed", range(12))
def test_random_mask(seed, gaps):
    assert masks.verdict(seed, gaps) in ("at the bound", "at the rounding floor")
