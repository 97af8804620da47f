"""Programs whose terms cancel, or differ by many orders, against closed forms."""

import numpy as np
import pytest

import pysosdt as ps
from pysosdt.polynomials import Box, energy

(t,) = ps.indeterminates(1)
x, y = ps.indeterminates(2)


def floor_of(p, on=None, tilt=0):
    program = ps.Program()
    level, slope = program.scalar(), program.scalar()
    program.require(p >= level + slope * tilt, on)
    program.require(slope == 0)
    program.maximize(level)
    return program.solve()


def assert_reaches(solution, optimum, rel=1e-4):
    assert solution.status in ("optimal", "inaccurate")
    assert solution.objective == pytest.approx(optimum, rel=1e-7 if solution.status == "optimal" else rel)


@pytest.mark.parametrize(("centre", "slope"), [(100, 0.01), (-1000, -1)])
@pytest.mark.parametrize(
    ("v", "rest", "on"),
    [
        (t, 0, None),
        (t, 0, ps.Interval(-2000, np.inf)),
        (t, 0, ps.Interval(-1e6, 1e6)),
        (x, y**2, None),
        (x, y**2, Box((-2000, 2000), (-1, 1))),
    ],
)
@pytest.mark.parametrize("tilted", [False, True])
def test_a_far_and_narrow_well(centre, slope, v, rest, on, tilted):
    solution = floor_of(v**2 * (v - centre) ** 2 - slope * v + rest, on, v * tilted)
    assert_reaches(solution, -slope * centre - (slope / centre) ** 2 / 4)


def test_a_well_off_the_axes():
    far, near = (x - 600) ** 2 + (y + 30) ** 2, x**2 + y**2
    assert_reaches(floor_of(far * near - 5 * near * (1 / (600**2 + 30**2))), -5, rel=1e-3)


def test_a_square_with_a_far_zero_is_nonnegative():
    program = ps.Program()
    program.require(t**2 * (t - 1000) ** 2 >= 0)
    assert program.solve().status == "optimal"
    program.require(t**2 * (t - 1000) ** 2 >= t)
    assert program.solve().status == "primal_infeasible"


@pytest.mark.parametrize("width", [1e-3, 1, 1000])
def test_chebyshev_on_an_interval_of_any_width(width):
    program, on = ps.Program(), ps.Interval(0, width)
    p, error = t**12 + program.polynomial(11), program.scalar()
    program.require(p <= error, on)
    program.require(p >= -error, on)
    program.minimize(error)
    assert_reaches(program.solve(), 2 * (width / 4) ** 12)


@pytest.mark.parametrize(("degree", "radius"), [(4, 1e4), (10, 100)])
def test_a_small_polynomial_under_a_huge_power(degree, radius):
    program = ps.Program()
    p = program.polynomial(degree - 1)
    program.require(t**degree + p >= 0, ps.Interval(-radius, radius))
    program.require(p - p(0) == -2 * t ** (degree // 2))
    program.minimize(p(0))
    assert_reaches(program.solve(), 1)


def christoffel(degree, start, stop):
    """The least integral of a nonnegative polynomial that is 1 in the middle: a weight of Gauss's rule."""
    program = ps.Program()
    p = program.polynomial(degree)
    program.require(p >= 0, ps.Interval(start, stop))
    program.require(p((start + stop) / 2) == 1)
    program.minimize(p.integral(start, stop))
    weights = np.polynomial.legendre.leggauss(degree // 2 + 1)[1]
    return program.solve(), weights[degree // 4] * (stop - start) / 2


@pytest.mark.parametrize("case", [(28, -1, 1), (12, 0, 1), (16, 0, 1000)])
def test_nearly_dependent_powers(case):
    assert_reaches(*christoffel(*case))


@pytest.mark.parametrize(("degree", "start"), [(20, 0), (14, 10)])
def test_powers_that_rounding_hides_are_not_called_optimal(degree, start):
    def fitted(**basis):
        program, on = ps.Program(), ps.Interval(start, start + 1)
        error = program.polynomial(degree, **basis) - (lambda w: abs(w - start - 0.6))
        program.minimize(energy(error, on))
        return program.solve()

    powers, sound = fitted(), fitted(basis="chebyshev", domain=(start, start + 1))
    assert (powers.status, sound.status) == ("inaccurate", "optimal")
    assert powers.bound <= sound.objective < powers.objective


def test_unknowns_that_are_truly_dependent_do_no_harm():
    program = ps.Program()
    p = program.polynomial(3) + program.polynomial(2)
    program.minimize(energy(t**4 - p, ps.Interval(-1, 1)))
    solution = program.solve()
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(128 / 11025))


@pytest.mark.parametrize("size", [1e6, 1e10, 1e12])
def test_a_tiny_cost_on_an_unknown_that_can_be_huge(size):
    program = ps.Program()
    v = program.vector(2)
    program.require(v >= 0)
    program.require(v <= np.array([size, 3]))
    program.minimize(v[1] - v[0] / size)
    solution = program.solve()
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(-1, abs=1e-7))
