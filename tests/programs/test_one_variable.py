"""Nonnegativity in one variable, against roots, closed forms and the papers' own representations."""

import math

import numpy as np
import pytest
import scipy.optimize
from numpy import polynomial as npp
from numpy.testing import assert_allclose

import pysosdt as ps
from pysosdt import Interval
from pysosdt.polynomials import as_polynomial, combination, cosine_series, exponential_series, trigonometric
from pysosdt.polynomials.extrema import extrema
from pysosdt.transforms import nonnegative_cosine

PI, INF = np.pi, np.inf
(x,) = ps.indeterminates(1)


def lower_bound(p, on=None, **options):
    program = ps.Program()
    t = program.scalar()
    constraint = program.require(p >= t, on, **options)
    program.maximize(t)
    solution = program.solve()
    assert solution.status == "optimal"
    assert solution.certificate(constraint).check() < 1e-7
    return solution.objective, solution.certificate(constraint)


@pytest.mark.parametrize("degree", [0, 1, 2, 7, 30, 150])
@pytest.mark.parametrize("span", [(-PI, PI), (0.3, 2), (-1, 4.5), (3, 3.001), (1, 1)])
@pytest.mark.parametrize("sines", [False, True])
def test_trigonometric_minima(degree, span, sines):
    a, b = np.random.default_rng(degree).normal(size=(2, degree + 1)) * [[1], [sines]]
    value, _ = lower_bound(trigonometric(np.arange(degree + 1), a, b), Interval(*span))
    assert value == pytest.approx(extrema(a + 1j * b, *span)[1].min(), rel=1e-7)


def test_pieces_agree_with_one_identity_and_with_theorem_4_1():
    c, on = np.random.default_rng(0).normal(size=161), Interval(0.4, 2.9)
    (cut, pieces), (whole, identity) = (lower_bound(cosine_series(c), on, degree=n) for n in (None, 160))
    assert len(pieces.parts) > len(identity.parts) == 1
    form = nonnegative_cosine(160, 0.4, 2.9)
    A = np.hstack([np.eye(161, 1), *form.A])
    theorem = ps.solve(ps.Problem(A, c, -np.eye(1, A.shape[1])[0], {"f": 1, "diag": list(form.C)}))
    assert [cut, whole] == pytest.approx([-theorem.objective] * 2, rel=1e-7)


def test_half_frequencies_take_their_whole_period():
    assert lower_bound(ps.cos(0.5))[0] == pytest.approx(-1)
    assert lower_bound(ps.cos(0.5) + 1, Interval(-PI, PI))[0] == pytest.approx(1)


def series_of(kind, degree):
    c = np.random.default_rng(degree).normal(size=degree + 1)
    c[-1] = 1
    if kind is npp.Hermite:
        c /= np.sqrt([2.0**k * math.factorial(k) for k in range(degree + 1)])
    return kind(c)


@pytest.mark.parametrize("degree", [2, 10, 60, 80])
@pytest.mark.parametrize("kind", [npp.Polynomial, npp.Chebyshev, npp.Laguerre, npp.Hermite])
@pytest.mark.parametrize("span", [(-INF, INF), (0.2, INF), (-INF, 0.5), (-0.5, 30)])
def test_real_minima_on_every_kind_of_interval(degree, kind, span):
    p = series_of(kind, degree)
    candidates = np.r_[np.clip(p.deriv().roots().real, *span), [end for end in span if np.isfinite(end)]]
    assert lower_bound(as_polynomial(p), Interval(*span))[0] == pytest.approx(p(candidates).min(), rel=1e-7)


@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
@pytest.mark.parametrize("width", [1e-4, 1e4])
def test_units_do_not_matter(size, width):
    t = x / width
    assert lower_bound(size * (t**4 - t**2))[0] == pytest.approx(-size / 4, rel=1e-7, abs=0)


def test_unions_and_regions_given_by_inequalities():
    assert lower_bound(x**2 + x, Interval(-INF, -3) | Interval(1, 1) | Interval(4, 5))[0] == pytest.approx(2)
    assert lower_bound(x**2 + x, x**2 >= 4)[0] == pytest.approx(2)
    assert lower_bound(ps.sin(1), ps.cos(1) >= 0.5)[0] == pytest.approx(-np.sqrt(0.75))


@pytest.mark.parametrize(
    ("p", "span"),
    [(x**3, (-INF, INF)), (x**2 - 1e-30 * x**60, (0, INF)), (x**2 + 1e-30 * x**61, (-INF, 0))],
)
def test_no_bound_for_a_polynomial_that_falls_for_ever(p, span):
    program = ps.Program()
    program.require(p >= program.scalar(), Interval(*span))
    assert program.solve().status == "primal_infeasible"


@pytest.mark.parametrize(
    ("basis", "domain", "span", "gauss"),
    [
        ("legendre", (-1, 1), (-1, 1), npp.legendre.leggauss),
        ("hermite", (-(0.5**0.5), 0.5**0.5), (-INF, INF), npp.hermite.hermgauss),
        ("laguerre", (0, 0.5), (0, INF), npp.laguerre.laggauss),
    ],
)
def test_christoffel_numbers_at_degree_60(basis, domain, span, gauss):
    # The least integral of a nonnegative polynomial that is 1 at a Gauss node is that node's weight.
    nodes, weights = gauss(31)
    k, program = weights.argmax(), ps.Program()
    p = program.polynomial(60, basis=basis, domain=domain)
    program.require(p >= 0, Interval(*span))
    program.require(p(nodes[k]) == 1)
    program.minimize(weights @ p(nodes))
    solution = program.solve()
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(weights[k], rel=1e-7))


def test_markovs_inequality_for_derivatives():
    program = ps.Program()
    p = program.polynomial(12, basis="chebyshev")
    program.require(abs(p) <= 1, Interval(-1, 1))
    program.maximize(p.derivative()(1))
    assert program.solve().objective == pytest.approx(144, rel=1e-7)


def minimax(taps, **options):
    program = ps.Program()
    A, t = program.cosine(taps // 2), program.scalar()
    program.require(abs(A - 1) <= t, Interval(0, 0.2 * PI), **options)
    program.require(abs(A) <= t, Interval(0.3 * PI, PI), **options)
    program.minimize(t)
    return program.solve()


@pytest.mark.parametrize(("taps", "ripple"), [(51, 4.306287e-3), (101, 5.366778e-5), (201, 1.545718e-8)])
def test_minimax_ripples_have_relative_accuracy(taps, ripple):
    solution = minimax(taps)
    assert solution.status == "optimal"
    assert [solution.objective, solution.bound] == pytest.approx([ripple] * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("n", "edge", "level", "energy"), [(50, 0.28, 3.16e-3, 2.287448e-5), (200, 0.248, 3.16e-4, 5.039590e-8)]
)
def test_table_6_1(n, edge, level, energy):
    program = ps.Program()
    R, passband, stopband = program.cosine(n), Interval(0, 0.23 * PI), Interval(edge * PI, PI)
    program.require(R >= 1 / 1.1, passband)
    program.require(R <= 1.1, passband)
    program.require(R >= 0, Interval(0.23 * PI, edge * PI))
    program.require(R >= 0, stopband, scale=level)
    program.require(level >= R, stopband, scale=level)
    program.minimize(R.integral(edge * PI, PI))
    assert program.solve(tol=1e-7).objective == pytest.approx(energy, rel=1e-6, abs=0)


def test_kinked_weights_and_smooth_gains_match_a_dense_linear_program():
    def weight(w):
        return 1 + 3 * abs(w - 1.234)

    program, w = ps.Program(), np.r_[np.linspace(0, 2.5, 4000), 1.234]
    A, t = cosine_series(program.vector(8), first=0.5), program.scalar()
    constraint = program.require(abs(weight * (A - np.exp)) <= t, Interval(0, 2.5))
    program.minimize(t)
    solution = program.solve()
    rows = weight(w)[:, None] * np.cos(np.outer(w, np.arange(8) + 0.5))
    rows, target = np.vstack([rows, -rows]), weight(w) * np.exp(w)
    grid = scipy.optimize.linprog(
        np.eye(9)[8], np.c_[rows, -np.ones(len(rows))], np.r_[target, -target], bounds=(None, None)
    )
    assert solution.objective == pytest.approx(grid.fun, rel=1e-5)
    assert solution.certificate(constraint).check() < 1e-7


@pytest.mark.parametrize("options", [{}, {"scale": lambda w: 1e-6 + (1 - np.cos(w)) ** 3}])
@pytest.mark.parametrize("degree", [None, 6])
def test_a_basis_of_the_callers_own(degree, options):
    program = ps.Program()
    c, t = program.vector(7), program.scalar()
    p = combination(lambda w: np.cos(w)[:, None] ** np.arange(7), c, degree)
    program.require(c[6] == 1)
    constraint = program.require(abs(p) <= t, Interval(0, PI), **options)
    program.minimize(t)
    solution = program.solve()
    assert_allclose(solution[c], npp.chebyshev.cheb2poly(np.eye(7)[6]) / 32, atol=1e-6)
    assert solution.certificate(constraint).check() < 1e-7


@pytest.mark.parametrize("length", [4, 5, 90])
@pytest.mark.parametrize("span", [(-PI, PI), (0.5, 1.5)])
def test_bounded_real_lemma_gives_the_peak_gain(length, span):
    h = np.random.default_rng(length).normal(size=(length, 2)) @ [1, 1j]
    program = ps.Program()
    t = program.scalar()
    constraint = program.require(abs(exponential_series(h)) <= t, Interval(*span))
    program.minimize(t)
    solution = program.solve()
    r = np.correlate(h, h, "full")[length - 1 :] * np.r_[1, np.full(length - 1, 2)]
    assert solution.objective == pytest.approx(np.sqrt(extrema(r, *span)[1].max()), rel=1e-7)
    assert solution.certificate(constraint).check() < 1e-7
    assert solution.dual(constraint)(1) == pytest.approx(1)


def test_nehari_distance_with_complex_taps():
    # The distance from an anticausal response to the causal ones is the norm of its Hankel matrix.
    program = ps.Program()
    t, target = program.scalar(), exponential_series([0.2j, 1], first=-2)
    program.require(abs(target - exponential_series(program.vector(14, complex=True))) <= t)
    program.minimize(t)
    assert program.solve().objective == pytest.approx(np.linalg.norm([[1, 0.2j], [0.2j, 0]], 2), rel=1e-7)


@pytest.mark.parametrize(
    "peak",
    [
        lambda w: 1.0 * (abs(w - 1.2345) < 0.001),
        lambda w: 1 / (1 + 1e8 * (w - 1.2345) ** 2),
        lambda w: np.exp(-1e6 * (w - 1.2345) ** 2),
        lambda w: 1 - np.sqrt(w),
    ],
)
def test_narrow_features_of_a_function_are_found(peak):
    assert lower_bound(0 * ps.cos(1) - peak, Interval(0, 3))[0] == pytest.approx(-1, rel=1e-7)


@pytest.mark.parametrize("span", [(0, INF), (-INF, -4), (-INF, INF)])
def test_an_endless_range_of_angles_is_a_whole_turn(span):
    assert lower_bound(ps.sin(1), Interval(*span))[0] == pytest.approx(-1)
    assert lower_bound(-ps.sin(1), Interval(*span))[0] == pytest.approx(-1)
    with pytest.raises(ps.InputError, match="finite ends"):
        lower_bound(ps.cos(0.5), Interval(*span))


def test_a_function_of_one_number_at_a_time():
    w = np.linspace(0, 6, 100_001)
    value, _ = lower_bound(x * math.sin, Interval(np.array(0), np.int64(6)))
    assert value == pytest.approx((w * np.sin(w)).min(), rel=1e-7)


@pytest.mark.parametrize(
    "pole",
    [
        np.tan,
        lambda w: 1 / (w**2 - 2),
        lambda w: -(abs(w**2 - 2) ** -0.5),
        lambda w: np.tan(w) * (w < PI / 2),
    ],
)
def test_a_pole_between_the_samples_is_not_taken_for_a_jump(pole):
    with pytest.raises(ps.InputError, match=r"unbounded near|too rough near"):
        lower_bound(x + pole, Interval(0, 3))


@pytest.mark.parametrize(
    ("p", "on", "least"),
    [
        (-ps.cos(1), ~Interval(-1, 1), -np.cos(1)),
        (ps.cos(1), ~Interval(2, 4), np.cos(4)),
        (-ps.sin(1), ~Interval(1 + 4 * PI, 2 + 4 * PI), -np.sin(2)),
        (-ps.cos(2), ~(Interval(-1, 1) | Interval(2, 4)), -np.cos(8)),
        (-ps.cos(1), ~Interval(-1, 1) & (ps.cos(1) >= 0), -np.cos(1)),
        (-ps.cos(1), ~Interval(-1, 1) & Interval(0, 9), -np.cos(1)),
        (ps.cos(1), ~~Interval(-1, 1), np.cos(1)),
    ],
)
def test_the_complement_of_an_arc_is_the_rest_of_the_circle(p, on, least):
    assert [lower_bound(p, on)[0], ps.minimum(p, on).value] == pytest.approx([least] * 2, rel=1e-7)
