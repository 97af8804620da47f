"""Each kind of FIR design, against gridded programs, closed forms and SciPy."""

import numpy as np
import pytest
import scipy.optimize
import scipy.signal
from scipy.optimize import LinearConstraint

import pysosdt as ps
from pysosdt import Band
from tests.filters import checks

LOWPASS = [Band(0, 0.2, gain=1), Band(0.35, 1, gain=0)]
pytestmark = pytest.mark.filterwarnings("ignore:the gain peaks")


def assert_as_gridded(design, optimum):
    assert optimum * (1 - 1e-6) <= design.objective <= optimum * (1 + 5e-4)


@pytest.mark.parametrize(
    ("numtaps", "bands", "symmetry"),
    [
        (1, LOWPASS, "even"),
        (2, LOWPASS, "even"),
        (24, LOWPASS, "even"),
        (25, [Band(0.1, 0.9, gain=1)], "odd"),
        (16, [Band(0, 0.95, gain=(0, 0.95 * np.pi))], "odd"),
        (25, [Band(0, 0.3, gain=(1, -0.5), weight=(0, 3)), Band(0.45, 1, gain=0, weight=(1, 10))], "even"),
        (25, [Band(0, 0.4, gain=lambda f: 1 / np.sinc(f)), Band(0.5, 1, gain=0, weight=np.exp)], "even"),
        (25, [Band(0, 0.2, lower=0.99, upper=1.02), Band(0.35, 1, gain=0)], "even"),
        (25, [Band(0, 0.2, gain=1, upper=1.001), Band(0.35, 1, gain=0, lower=0)], "even"),
        (25, [*LOWPASS, Band(0.5, 0.5, upper=0), Band(0.27, 0.27, gain=0.3)], "even"),
        (25, [*LOWPASS, Band(0.5, 0.7, upper=1e-3)], "even"),
    ],
)
def test_minimax_matches_a_gridded_program(numtaps, bands, symmetry):
    design = ps.design_fir(numtaps, bands, symmetry=symmetry, gaps="free")
    checks.assert_checked(design, bands, symmetry=symmetry)
    assert_as_gridded(design, checks.gridded_minimax(numtaps, bands, symmetry))


def test_gain_with_kinks_matches_a_program_gridded_through_them():
    bands = [Band(0, 1, gain=lambda f: np.interp(f, [0, 0.3, 0.5, 1], [1, 1, 0.2, 0.4]))]
    lines = [Band(0, 0.3, gain=1), Band(0.3, 0.5, gain=(1, 0.2)), Band(0.5, 1, gain=(0.2, 0.4))]
    design = ps.design_fir(25, bands)
    checks.assert_checked(design, lines)
    assert_as_gridded(design, checks.gridded_minimax(25, lines))


def test_cap_matches_a_gridded_program():
    bands = [Band(0, 0.3, gain=0), Band(0.36, 0.5, gain=1), Band(0.85, 1, gain=0)]
    design = ps.design_fir(31, bands)
    checks.assert_checked(design, bands)
    capped = [*bands, Band(0, 1, upper=1 + design.objective)]
    assert_as_gridded(design, checks.gridded_minimax(31, capped))


def test_relative_error_of_a_differentiator():
    design = ps.design_fir(
        16, [Band(0, 0.9, gain=lambda f: np.pi * f, weight=lambda f: 1 / f)], symmetry="odd", gaps="free"
    )
    inset = [Band(1e-4, 0.9, gain=lambda f: np.pi * f, weight=lambda f: 1 / f)]
    checks.assert_checked(design, inset, symmetry="odd")
    assert_as_gridded(design, checks.gridded_minimax(16, inset, "odd"))
    assert np.convolve(np.arange(40.0), design.taps, "valid") == pytest.approx(1, rel=0.01)


def test_hilbert_transformer_has_the_sign_of_scipy():
    taps = ps.design_fir(31, [Band(0.1, 0.9, gain=1)], symmetry="odd").taps
    assert np.allclose(taps, scipy.signal.remez(31, [0.1, 0.9], [1], type="hilbert", fs=2), atol=1e-4)


def test_function_of_one_number_at_a_time():
    scalar = Band(0.35, 1, gain=0, weight=lambda f: 1 if f < 0.6 else 10)
    split = [Band(0.35, 0.6, gain=0), Band(0.6, 1, gain=0, weight=10)]
    expected = ps.design_fir(25, [LOWPASS[0], *split]).objective
    assert ps.design_fir(25, [LOWPASS[0], scalar]).objective == pytest.approx(expected, rel=1e-5)


def test_constraints_on_the_step_response_and_on_flatness():
    steps, moments = np.tri(31), (np.arange(31) - 15.0) ** np.c_[[0, 2, 4]]
    constraints = [LinearConstraint(steps, -0.02, 1.02), LinearConstraint(moments, [1, 0, 0], [1, 0, 0])]
    design = ps.design_fir(31, LOWPASS, constraints=constraints, gaps="free")
    checks.assert_checked(design, LOWPASS)
    assert -0.02 <= np.cumsum(design.taps).min() <= np.cumsum(design.taps).max() <= 1.02
    assert np.allclose(moments @ design.taps, [1, 0, 0], rtol=0, atol=1e-11)
    sides = np.repeat([1.02, 0.02], 31)
    assert_as_gridded(
        design, checks.gridded_minimax(31, LOWPASS, "even", np.r_[steps, -steps], sides, moments, [1, 0, 0])
    )


def test_tap_fixed_by_a_constraint_is_exact():
    constraints = [LinearConstraint(np.ones(21), 1, 1), LinearConstraint(np.eye(21)[3], 0, 0)]
    assert not ps.design_fir(21, LOWPASS, constraints=constraints).taps[[3, 17]].any()


@pytest.mark.parametrize("phase", ["linear", "minimum"])
def test_exact_value_on_a_limit(phase):
    bands = [Band(0, 0.2, lower=0.99, upper=1), Band(0, 0, lower=1, upper=1), Band(0.35, 1, gain=0)]
    design = ps.design_fir(31, bands, phase=phase)
    assert design.status == "optimal"
    assert checks.magnitude(design.taps, 0, 0.2).max() == pytest.approx(1, abs=2e-12)


def test_least_squares_matches_scipy():
    bands = [Band(0, 0.2, gain=(1, 2)), Band(0.3, 1, gain=0, weight=10)]
    design = ps.design_fir(41, bands, norm="energy", gaps="free")
    checks.assert_checked(design, bands, "energy")
    assert np.allclose(
        design.taps, scipy.signal.firls(41, [0, 0.2, 0.3, 1], [1, 2, 0, 0], weight=[1, 10]), atol=1e-10
    )


def test_least_squares_under_peak_limits_matches_a_gridded_program():
    bands = [Band(0, 0.2, gain=1, lower=0.97, upper=1.03), Band(0.35, 1, gain=0, upper=0.04)]
    design = ps.design_fir(21, bands, norm="energy")
    checks.assert_checked(design, bands, "energy")
    assert design.margins.min() < 1e-5
    tables = [np.cos(np.outer(np.pi * np.linspace(b.start, b.stop, 401), np.arange(11))) for b in bands]

    def energy(a):
        errors = (table @ a - band.gain for table, band in zip(tables, bands, strict=True))
        return 1e3 * sum(
            scipy.integrate.simpson(e**2, dx=np.pi * w / 400)
            for e, w in zip(errors, (0.2, 0.65), strict=True)
        )

    limits = [LinearConstraint(tables[0], 0.97, 1.03), LinearConstraint(tables[1], -0.04, 0.04)]
    result = scipy.optimize.minimize(energy, np.zeros(11), method="SLSQP", constraints=limits, tol=1e-10)
    assert design.objective == pytest.approx(result.fun / 1e3, rel=1e-3)


def test_least_squares_keeps_its_cap():
    bands = [Band(0, 0.3, gain=0), Band(0.36, 0.5, gain=1), Band(0.85, 1, gain=0)]
    design, free = (ps.design_fir(41, bands, norm="energy", gaps=gaps) for gaps in ("capped", "free"))
    checks.assert_checked(design, bands, "energy")
    cap = 1 + checks.objective(design.taps, bands[1:2])
    assert checks.magnitude(design.taps, 0.5, 0.85).max() == pytest.approx(cap, rel=1e-4)
    assert (
        checks.magnitude(design.taps, 0.5, 0.85).max()
        <= cap + 1e-7
        < checks.magnitude(free.taps, 0.5, 0.85).max()
    )


def squared_magnitude_fits(numtaps, bands, error):
    """Whether a gridded |H|² lies within this weighted error of every gain."""
    rows, sides = [-np.cos(np.outer(checks.grid(0, 1, 1500), np.arange(numtaps)))], [np.zeros(1500)]
    for band in bands:
        angles = checks.grid(band.start, band.stop, 600)
        gain, weight = (checks.profile(p, band, angles / np.pi) for p in (band.gain, band.weight))
        table = np.cos(np.outer(angles, np.arange(numtaps)))
        rows += [table, -table]
        sides += [(gain + error / weight) ** 2, -(np.maximum(gain - error / weight, 0) ** 2)]
    return scipy.optimize.linprog(
        np.zeros(numtaps), np.vstack(rows), np.concatenate(sides), bounds=(None, None)
    ).success


@pytest.mark.parametrize(
    "bands",
    [
        LOWPASS,
        [Band(0, 0.5, gain=(1, 0)), Band(0.6, 1, gain=0, weight=2)],
        [Band(0, 0.3, gain=1), Band(0.35, 1, gain=0.3)],
    ],
)
def test_minimax_magnitude_matches_a_gridded_program(bands):
    design = ps.design_fir(12, bands, phase="minimum", gaps="free")
    checks.assert_checked(design, bands, phase="minimum")
    checks.assert_minimum_phase(design.taps)
    assert squared_magnitude_fits(12, bands, design.objective * 1.002)
    assert not squared_magnitude_fits(12, bands, design.objective * 0.998)


def test_least_squares_magnitude_is_where_a_local_search_ends():
    design = ps.design_fir(8, LOWPASS, phase="minimum", norm="energy")
    checks.assert_checked(design, LOWPASS, "energy", phase="minimum")
    nodes, weights = np.polynomial.legendre.leggauss(60)

    def residuals(taps):
        parts = [(b, np.pi * (b.stop - b.start) / 2) for b in LOWPASS]
        return np.concatenate(
            [
                np.sqrt(h * weights)
                * (abs(checks.response(taps, np.pi * b.start + h * (1 + nodes))) - b.gain)
                for b, h in parts
            ]
        )

    local = scipy.optimize.least_squares(residuals, 0.3 * 0.7 ** np.arange(8), ftol=1e-12)
    assert design.objective == pytest.approx(2 * local.cost, rel=1e-4)


def test_exact_value_survives_a_spectrum_that_touches_zero_in_a_gap():
    bands = [Band(0.4822, 1, gain=1.2455), Band(0.4822, 0.4822, lower=1, upper=1)]
    checks.assert_checked(
        ps.design_fir(8, bands, phase="minimum", norm="energy"), bands, "energy", phase="minimum"
    )


def test_minimum_phase_with_exact_zeros():
    bands = [*LOWPASS, Band(0.5, 0.5, upper=0), Band(1, 1, upper=0)]
    checks.assert_checked(ps.design_fir(24, bands, phase="minimum"), bands, phase="minimum")


@pytest.mark.parametrize("kind", [{}, {"phase": "minimum"}, {"delay": 6}, {"norm": "energy"}])
def test_complex_taps_match_a_shifted_real_filter(kind):
    shifted = [Band(-1, -0.05, gain=0), Band(0.1, 0.5, gain=1), Band(0.65, 1, gain=0)]
    design, real = (ps.design_fir(21, bands, **kind) for bands in (shifted, LOWPASS))
    checks.assert_checked(design, shifted, **kind)
    assert design.objective == pytest.approx(real.objective * (2 if "norm" in kind else 1), rel=2e-5)


def test_central_delay_gives_the_linear_phase_optimum():
    assert ps.design_fir(24, LOWPASS, delay=11.5).objective == pytest.approx(
        ps.design_fir(24, LOWPASS).objective, rel=2e-5
    )


def test_low_delay_matches_a_polygonal_program():
    design = ps.design_fir(12, LOWPASS, delay=3.3, gaps="free")
    checks.assert_checked(design, LOWPASS, delay=3.3)
    angles, gains = np.r_[checks.grid(0, 0.2, 60), checks.grid(0.35, 1, 140)], np.repeat([1, 0], [60, 140])
    table = np.exp(-1j * np.outer(angles, np.arange(12) - 3.3))
    turns = np.exp(2j * np.pi * np.arange(64) / 64)[:, None]
    rows = np.c_[np.kron(turns, table).real, -np.ones(64 * 200)]
    result = scipy.optimize.linprog(np.eye(13)[-1], rows, (turns * gains).real.ravel(), bounds=(None, None))
    assert result.fun <= design.objective <= 1.003 * result.fun


def test_complex_gain_recovers_planted_taps():
    planted = np.array([0.5, -0.2, 0.7, 0.1, 0.3])
    bands = [Band(0, 1, gain=lambda f: np.polyval(planted[::-1], np.exp(-1j * np.pi * f)))]
    assert np.allclose(ps.design_fir(7, bands, delay=1).taps, np.r_[0, planted, 0], atol=1e-12)


@pytest.mark.parametrize("phase", ["linear", "minimum"])
@pytest.mark.parametrize("gain", [1e-9, 1e9])
def test_units_do_not_matter(gain, phase):
    bands = [Band(0, 4800, gain=gain, weight=1e-3), Band(8400, 24000, gain=0, weight=1e-3)]
    expected = ps.design_fir(21, LOWPASS, phase=phase).objective * gain * 1e-3
    assert ps.design_fir(21.0, bands, phase=phase, fs=48000).objective == pytest.approx(
        expected, rel=1e-5, abs=0
    )


def test_minimum_phase_beyond_its_range_is_good_and_says_so():
    bands = [Band(0, 0.2, lower=0.99, upper=1.01), Band(0.5, 1, gain=0)]
    with pytest.warns(UserWarning, match="rounding, not length"):
        design = ps.design_fir(81, bands, phase="minimum")
    assert design.status == "inaccurate"
    assert checks.magnitude(design.taps, 0.5, 1).max() < 1e-6
    checks.assert_limits_hold(design.taps, bands, phase="minimum")


def test_a_heavy_weight_does_not_pass_a_poor_filter_as_rounding():
    with pytest.warns(UserWarning, match="rounding"):
        design = ps.design_fir(201, [Band(0, 0.2, gain=1), Band(0.3, 1, gain=0, weight=1e14)])
    assert design.status == "inaccurate"


def test_a_broken_limit_is_never_optimal():
    bands = [Band(0, 0.2, lower=0.99, upper=1.01), Band(0.5, 1, upper=1e-9)]
    with pytest.warns(UserWarning, match="rounding|passes its limit"):
        design = ps.design_fir(81, bands, phase="minimum")
    assert design.status == "inaccurate"
    assert design.margins[0] > 0
    assert design.margins[1] == pytest.approx(1e-9 - checks.magnitude(design.taps, 0.5, 1).max(), rel=1e-3)
