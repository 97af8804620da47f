"""An exact value that lies on a limit, as a gain of 1 at DC does under `upper=1`."""

import numpy as np
import pytest
import scipy.signal

import pysosdt as ps
from pysosdt import Band, Zone
from tests.filters.iir import rational
from tests.filters.nd import oracle

DC, ORIGIN = Band(0, 0, lower=1, upper=1), Zone(ps.Box((0, 0), (0, 0)), lower=1, upper=1)
INNER, OUTER = ps.circular_region(0.3), ~ps.circular_region(0.6)


@pytest.mark.parametrize("order", [3, 5, 7])
@pytest.mark.parametrize("upper", [1, 1 + 1e-13, 1 + 1e-9])
def test_an_odd_elliptic_filter_starts_at_its_upper_limit(order, upper):
    bands = [Band(0, 0.2, lower=0.99, upper=upper), DC, Band(0.35, 1, gain=0)]
    design = ps.design_iir(order, bands)
    rational.confirm(design, bands)
    assert design.objective == pytest.approx(rational.elliptic_stopband(order, 0.2, 0.35, 0.99, 1), rel=1e-4)


@pytest.mark.parametrize("order", [2, 4, 6])
@pytest.mark.parametrize("edge", [0.1, 0.2, 0.3, 0.45])
def test_an_even_elliptic_filter_starts_at_its_lower_limit(order, edge):
    bands = [Band(0, edge, lower=1, upper=1.02), DC, Band(edge + 0.15, 1, gain=0)]
    design = ps.design_iir(order, bands)
    rational.confirm(design, bands)
    best = rational.elliptic_stopband(order, edge, edge + 0.15, 1, 1.02)
    assert design.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("order", [3, 4, 5])
@pytest.mark.parametrize("place", [0, 0.1, 0.2])
@pytest.mark.parametrize("limits", [{"lower": 1}, {"lower": 0.95, "upper": 1}])
def test_rounding_beside_the_value_proves_no_bound(order, place, limits):
    bands = [Band(0, 0.2, **limits), Band(place, place, lower=1, upper=1), Band(0.35, 1, gain=0)]
    design = ps.design_iir(order, bands)
    assert design.status == "optimal"
    size = rational.magnitude(design, 0, 0.2)[1]
    assert limits["lower"] - 1e-9 < size.min() and size.max() < limits.get("upper", np.inf) + 1e-9
    assert abs(scipy.signal.sosfreqz(design.sos, [place], fs=2)[1]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("gaps", ["capped", "free"])
@pytest.mark.parametrize(
    "limits",
    [
        {"gain": 1, "upper": 1},
        {"gain": 1, "upper": 1 + 1e-9},
        {"gain": 1, "lower": 1},
        {"lower": 1},
        {"lower": 0.9, "upper": 1},
    ],
)
def test_two_dimensions(limits, gaps):
    zones = [Zone(INNER, **limits), ORIGIN, Zone(OUTER, gain=0)]
    design = ps.design_fir_nd(7, zones, gaps=gaps)
    assert design.status == "optimal"
    assert design.taps.sum() == pytest.approx(1, abs=1e-13)
    points = oracle.samples(INNER, 201)
    values = oracle.response(design.taps, points).real
    assert limits.get("lower", 0) - 1e-13 < values.min()
    assert values.max() < limits.get("upper", np.inf) + 1e-13
    least = oracle.grid_optimum((7, 7), [zones[0], zones[1], zones[2]], count=61)
    assert least <= design.objective < 1.05 * least


def test_limits_alone_in_two_dimensions():
    design = ps.design_fir_nd(9, [Zone(INNER, lower=0.9, upper=1), ORIGIN, Zone(OUTER, upper=0.15)])
    assert design.status == "optimal"
    values = oracle.response(design.taps, oracle.samples(INNER, 201)).real
    assert values.min() > 0.9 and values.max() < 1 + 1e-13


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_gain_has_no_say_in_whether_limits_can_be_met(scale):
    def zones(upper):
        return [Zone(INNER, gain=scale, weight=1e4, lower=scale), Zone(OUTER, upper=upper * scale)]

    least = oracle.grid_optimum((5, 5), [Zone(INNER, lower=1), Zone(OUTER, gain=0)], count=61)
    with pytest.raises(ps.InfeasibleError, match=r"given zone 1 .* have to be 2\.0\d* times as wide"):
        ps.design_fir_nd(5, zones(least / 2))
