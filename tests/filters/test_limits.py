"""Masks of hard limits: meeting them, the least length, and what is said when they conflict."""

import re

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import pysosdt as ps
from pysosdt import Band
from tests.filters import checks

LIMITS = [Band(0, 0.2, lower=0.99, upper=1.01), Band(0.4, 1, upper=0.001)]


def test_limits_alone_give_the_roomiest_filter():
    design = ps.design_fir(31, LIMITS)
    share = checks.gridded_minimax(31, [Band(0, 0.2, gain=1, weight=100), Band(0.4, 1, gain=0, weight=1000)])
    assert (design.status, design.objective) == ("optimal", 0)
    assert design.margins == pytest.approx((1 - share) * np.array([0.01, 0.001]), rel=1e-3)


def test_free_gaps_hold_no_needless_spike():
    bands = [Band(0.3, 0.4, lower=0.99, upper=1.01), Band(0.6, 0.7, upper=0.001)]
    with pytest.warns(UserWarning, match="in a gap"):
        design = ps.design_fir(21, bands, gaps="free")
    checks.assert_limits_hold(design.taps, bands)
    assert checks.magnitude(design.taps, 0, 1).max() < 11


@pytest.mark.parametrize("gain", [None, 0])
def test_conflict_names_the_limits_and_the_amounts(gain):
    bands = [LIMITS[0], Band(0.4, 1, gain=gain, upper=0.001), Band(0.25, 0.3, upper=5)]
    with pytest.raises(ps.InfeasibleError) as caught:
        ps.design_fir(15, bands, norm="energy")
    pattern = r"0 to 0.2 \(0.99 to 1.01\) by (\S+) and .* \(at most 0.001\) by (\S+);.* (\S+) times"
    share = checks.gridded_minimax(15, [Band(0, 0.2, gain=1, weight=100), Band(0.4, 1, gain=0, weight=1000)])
    figures = list(map(float, re.search(pattern, str(caught.value)).groups()))
    assert figures == pytest.approx([0.01 * (share - 1), 0.001 * (share - 1), share], rel=5e-3)
    assert "0.25" not in str(caught.value)


@pytest.mark.parametrize("phase", ["linear", "minimum"])
def test_verdict_turns_at_the_true_limit(phase):
    best = ps.design_fir(21, [LIMITS[0], Band(0.4, 1, gain=0)], phase=phase).objective
    bands = [LIMITS[0], Band(0.4, 1, gain=0, upper=best * 1.001)]
    checks.assert_checked(ps.design_fir(21, bands, phase=phase, norm="energy"), bands, "energy", phase=phase)
    with pytest.raises(ps.InfeasibleError, match="% wider"):
        ps.design_fir(21, [LIMITS[0], Band(0.4, 1, gain=0, upper=best * 0.999)], phase=phase, norm="energy")


@pytest.mark.parametrize(
    ("bands", "options", "message"),
    [
        (LIMITS, {"nyquist": 8}, "misses .* given nyquist=8"),
        (LIMITS, {"constraints": LinearConstraint(np.eye(31), lb=0)}, r"misses .* given constraints\[0\]"),
        (
            LIMITS,
            {"constraints": LinearConstraint(np.eye(31)[[0, 30]], [0, 1], [0, 1])},
            "even symmetry: a value is off by 1",
        ),
        (
            [Band(0, 1, gain=1)],
            {"constraints": [LinearConstraint(np.eye(31), lb=0.1), LinearConstraint(np.ones(31), ub=1)]},
            r"constraints\[0\] and constraints\[1\] cannot hold",
        ),
        (
            [Band(0, 0.2, lower=1)],
            {"constraints": LinearConstraint(np.eye(31), -0.01, 0.01)},
            r"cannot all hold: the band 0 to 0.2 \(at least 1\) and constraints\[0\]",
        ),
    ],
)
def test_conflict_with_conditions_on_the_taps(bands, options, message):
    with pytest.raises(ps.InfeasibleError, match=message):
        ps.design_fir(31, bands, **options)


@pytest.mark.parametrize(
    ("bands", "kind", "options"),
    [
        (LIMITS, {}, {}),
        (LIMITS, {"phase": "minimum"}, {}),
        ([Band(0, 0.5, upper=0.01), Band(0.7, 1, lower=0.95, upper=1.05)], {}, {}),
        ([Band(0.15, 0.85, lower=0.98, upper=1.02)], {"symmetry": "odd"}, {}),
        ([Band(0.35, 1, upper=0.02)], {}, {"nyquist": 4}),
        ([Band(-1, 0, upper=0.05), Band(0.3, 0.6, lower=0.9, upper=1.1)], {}, {}),
        ([Band(0, 1, lower=0.5, upper=1)], {}, {}),
        ([*LIMITS, Band(0.2, 0.4, upper=1.01)], {}, {}),
        ([*LIMITS, Band(0, 0.1, lower=0.999, upper=1.005)], {"phase": "minimum"}, {}),
        ([Band(0, 0, lower=1, upper=1), Band(0.3, 0.3, upper=0), Band(0.6, 0.6, upper=0)], {}, {}),
    ],
)
def test_shortest_works_and_nothing_shorter_does(bands, kind, options):
    design = ps.shortest_fir(bands, **kind, **options)
    assert design.status == "optimal"
    checks.assert_limits_hold(design.taps, bands, **kind)
    for numtaps in (len(design.taps) - 1, len(design.taps) - 2):
        with pytest.raises((ps.InfeasibleError, ps.InputError)):
            ps.design_fir(numtaps, bands, **kind, **options)


def test_shortest_gives_up_with_the_shortfall():
    with pytest.raises(ps.InfeasibleError, match=r"up to 12 taps .* times as wide"):
        ps.shortest_fir(LIMITS, max_taps=12)


def test_shortest_refuses_a_gain():
    with pytest.raises(ps.InputError, match="hard limits only"):
        ps.shortest_fir([Band(0, 0.2, gain=1)])


def test_a_cap_that_is_near_but_does_not_bind_costs_no_second_solve(monkeypatch):
    bands, kind = [Band(0, 0.2, gain=1), Band(0.32, 1, gain=0)], {"phase": "minimum", "norm": "energy"}
    free = ps.design_fir(61, bands, gaps="free", **kind)
    solves, solve = [], ps.Program.solve
    monkeypatch.setattr(ps.Program, "solve", lambda *a, **k: solves.append(1) or solve(*a, **k))
    capped = ps.design_fir(61, bands, **kind)
    checks.assert_checked(capped, bands, **kind)
    assert capped.bound <= free.objective
    assert len(solves) == 1
