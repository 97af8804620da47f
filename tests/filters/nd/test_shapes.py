"""The usual regions against their geometry."""

import numpy as np
import pytest

import pysosdt as ps

F1, F2 = np.random.default_rng(0).uniform(-1, 1, (2, 40_000))


def assert_shape(region, distance, tolerance=1e-9):
    """`distance` is negative inside. The complement must agree too, on the border of the square as well."""
    border = np.linspace(-1, 1, 101)
    f1, f2 = np.r_[F1, border, np.ones(101)], np.r_[F2, np.ones(101), border]
    signed = distance(abs(f1), abs(f2))
    clear = abs(signed) > tolerance
    for part, sign in ((region, 1), (~region, -1)):
        assert np.array_equal(part.contains(np.pi * f1, np.pi * f2)[clear], sign * signed[clear] < 0)


@pytest.mark.parametrize(("radius", "share"), [(0.1, 1e-3), (0.4, 1e-3), (0.7, 1e-3), (0.9, 1e-2)])
def test_circular(radius, share):
    assert_shape(ps.circular_region(radius), lambda a, b: np.hypot(a, b) - radius, share * radius)


def test_a_ball():
    directions = np.random.default_rng(1).normal(size=(3, 500))
    edge, ball = (
        0.6 * np.pi * directions / np.linalg.norm(directions, axis=0),
        ps.circular_region(0.6, dimensions=3),
    )
    assert ball.contains(*0.995 * edge).all()
    assert not ball.contains(*1.005 * edge).any()


def test_rectangular():
    assert_shape(ps.rectangular_region(0.3, 0.6), lambda a, b: np.maximum(a - 0.3, b - 0.6))
    assert_shape(ps.rectangular_region([300], fs=2000), lambda a, b: np.maximum(a, b) - 0.3)
    assert_shape(ps.rectangular_region(1, 0.6), lambda a, b: b - 0.6)


@pytest.mark.parametrize("edge", [0.2, 0.9, 1, 1.1, 1.7])
def test_diamond(edge):
    assert_shape(ps.diamond_region(edge), lambda a, b: a + b - edge)


@pytest.mark.parametrize("start", [-0.5, -0.1, 0, 0.1, 0.6])
def test_a_fan_at_45_degrees_is_straight(start):
    assert_shape(ps.fan_region(start, start + 1), lambda a, b: b - a - start)


@pytest.mark.parametrize("start", [-1.5, -0.3, -0.1, 0, 0.1, 0.3])
@pytest.mark.parametrize("stop", [0.35, 0.6, 0.95, 1.4, 3])
def test_other_fans_follow_their_line(start, stop):
    slope = stop - start
    assert_shape(ps.fan_region(start, stop), lambda a, b: (b - start - slope * a) / np.hypot(1, slope), 0.08)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.circular_region(1.2), "radius must be above 0 and at most 1, in the units of fs=2"),
        (lambda: ps.circular_region(0.2, dimensions=1), "dimensions"),
        (lambda: ps.rectangular_region(), "an edge frequency for each axis"),
        (lambda: ps.rectangular_region(100, 600, fs=1000), "at most 500, .* not 600"),
        (lambda: ps.diamond_region(0), "edge must be above 0"),
        (lambda: ps.diamond_region(0.3, fs=0), "fs must be positive"),
        (lambda: ps.fan_region(0.5, 0.2), "start < stop"),
    ],
)
def test_bad_edges(make, message):
    with pytest.raises(ps.InputError, match=message):
        make()
