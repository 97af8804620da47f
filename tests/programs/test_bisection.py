"""The cone model: margins, and bisection on a parameter."""

import numpy as np
import pytest
import scipy.signal

import pysosdt as ps
from pysosdt import Interval
from pysosdt.polynomials.extrema import extrema

PI = np.pi


@pytest.mark.parametrize(("offset", "margin"), [(1.25, -0.25), (0.5, 0.5), (9, -1)])
def test_the_margin_is_the_distance_from_nonnegativity(offset, margin):
    program = ps.Program()
    program.require(offset + ps.cos(3) >= 0)
    full, quick = program.margin(), program.margin(sign_only=True)
    assert full.objective == pytest.approx(margin)
    assert np.sign([quick.objective, quick.bound]).tolist() == [np.sign(margin)] * 2
    assert quick.iterations < full.iterations


def test_unknowns_in_several_cones():
    (x,), (u, v), program = ps.indeterminates(1), ps.indeterminates(2), ps.Program()
    a, b = program.scalar(), program.scalar()
    program.require(x**2 + a * x + 1 >= 0, Interval(0, np.inf))
    program.require(u**2 + (a + b) * u * v + v**2 >= 0)
    program.require(3 + b * ps.cos(1, 1) + ps.sin(1, 0) >= 0)
    program.require(a + 3 * ps.cos(1) <= 2 + b, Interval(PI / 2, PI))
    program.maximize(b - 2 * a)
    assert program.solve().objective == pytest.approx(6)


def test_fir_lowpass_of_section_9():
    program = ps.Program()
    R, t = program.cosine(30), program.scalar()
    program.require(R >= 1.1**-2, Interval(0, 0.12 * PI))
    program.require(R <= 1.1**2, Interval(0, 0.12 * PI))
    program.require(t >= R, Interval(0.24 * PI, PI))
    program.require(R >= 0)
    program.minimize(t)
    assert program.solve().objective == pytest.approx(1.132797e-6, rel=1e-6, abs=0)


def iir_lowpass(delta):
    program = ps.Program()
    P, Q = program.P, program.Q = program.cosine(3), program.cosine(3)
    program.require(Q.integral(0, PI) == PI)
    program.require(P >= 0)
    program.require((1 - delta) ** 2 * Q <= P, Interval(0, 0.3 * PI))
    program.require((1 + delta) ** 2 * Q >= P, Interval(0, 0.5 * PI))
    program.require(delta**2 * Q >= P, Interval(0.5 * PI, PI))
    return program


def test_iir_lowpass_of_section_8_is_the_elliptic_filter():
    result = ps.bisect(iir_lowpass, 0.5, 0, tol=1e-5)
    assert result.status == "optimal"

    def order(delta):
        levels = 20 * np.log10((1 + delta) / np.array([1 - delta, delta]))
        return scipy.signal.ellipord(0.3, 0.5, *levels)[0]

    assert (order(result.value), order(result.limit)) == (3, 4)
    assert result.limit == pytest.approx(result.value, rel=1e-5)
    slack = result.solution[result.value**2 * result.program.Q - result.program.P]
    assert extrema(slack.coefficients, 0.5 * PI, PI)[1].min() > 0


def test_bisection_does_not_claim_digits_that_the_margins_lack():
    def build(a):
        program = ps.Program()
        program.require(1 + (a - 1) ** 9 + ps.cos(1) >= 0)
        return program

    result = ps.bisect(build, 2, 0)
    assert result.status == "inaccurate"
    assert 0.8 < result.limit < 1 < result.value < 1.2


def test_an_infeasible_start_is_refused():
    with pytest.raises(ps.InfeasibleError, match="not strictly feasible"):
        ps.bisect(iir_lowpass, 0.001, 0)
