"""Sums of squares in several variables, against closed forms, searches and the papers' optima."""

import numpy as np
import pytest
import scipy.optimize

import pysosdt as ps
from pysosdt import cos, sin
from pysosdt.polynomials import Box, cosine_series, exponential_series, matrix, trigonometric
from pysosdt.polynomials.trig import composed

x, y = ps.indeterminates(2)
MOTZKIN = x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1
RING = cos(1, 0) + cos(0, 1)


def extreme(relation, on=None, **options):
    program = ps.Program()
    t = program.scalar()
    constraint = program.require(relation(t), on, **options)
    program.minimize(t)
    solution = program.solve()
    assert solution.status == "optimal"
    assert solution.certificate(constraint).check() < 1e-7
    assert solution.dual(constraint)(1) == pytest.approx(1)
    return solution.objective, solution.certificate(constraint)


def searched(f, variables):
    w = np.random.default_rng(0).uniform(-np.pi, np.pi, (variables, 20_000))
    starts = w.T[np.argsort(f(*w))[:3]]
    return min(scipy.optimize.minimize(lambda v: f(*v), start).fun for start in starts)


@pytest.mark.parametrize(
    ("p", "on", "least"),
    [
        (MOTZKIN, Box((-2, 2), (-2, 2)), 0),
        ((1 - x) ** 2 + 100 * (y - x**2) ** 2, None, 0),
        (x**2 + y**2 + 3, x >= 2, 7),
        (x + y, x**2 + y**2 == 1, -np.sqrt(2)),
        (x**2 + y**2, x + y == 1, 0.5),
        (x**4 + y**4 - x * y, Box((-1e3, 1e3), (-1e3, 1e3)), -0.125),
        (x * y + 1, (x >= 0) & (y >= 0), 1),
        (x + y, (x - 100) ** 2 + y**2 <= 1, 100 - np.sqrt(2)),
        (x**3 + y**3, x**4 + y**4 <= 1, -(2**0.25)),
        ((x / 1e3) ** 4 + (1e3 * y) ** 4 - x * y, None, -0.125),
        (x**4 - 1e4 * x**3 + y**2 + 1, None, 1 - 27e16 / 256),
        (x**2 * (x - 20) ** 2 - x + y**2, None, -20.000625),
        (x**2 + y**2, (x >= 3) | (y <= -2), 4),
        (cos(1, 0) + sin(0, 1), RING == 1, 1 - np.sqrt(2)),
        (RING, Box((1, 2), (-0.5, 0.25)), np.cos(2) + np.cos(0.5)),
        (cos(1, 0), RING >= 1.9999, 0.9999),
    ],
)
def test_minima_with_closed_forms(p, on, least):
    assert -extreme(lambda t: p + t >= 0, on)[0] == pytest.approx(least, rel=1e-7, abs=1e-8)


def test_a_higher_degree_closes_the_gap():
    triangle = Box((0, 1), (0, 1)) & (x + y <= 1)
    low, high = (extreme(lambda t: x * y * (1 - x - y) + t >= 0, triangle, degree=n)[0] for n in (4, 8))
    assert low > 2 * high > 0


def test_motzkin_is_no_sum_of_squares_but_a_multiple_is():
    for p, status in ((MOTZKIN + 5, "primal_infeasible"), ((MOTZKIN + 0.1) * (1 + x**2 + y**2), "optimal")):
        program = ps.Program()
        program.require(p >= 0)
        assert program.solve().status == status


def symmetric(kind, degrees):
    random = np.random.default_rng(sum(degrees))
    if kind in ("quadrant", "swap"):
        c = random.normal(size=np.add(degrees, 1))
        return cosine_series(c)
    k = ps.Program().cosine(degrees).frequencies
    p = trigonometric(k, random.normal(size=len(k)), random.normal(size=len(k)) * (kind == "none"))
    return p + composed(p, np.eye(2)[::-1]) if kind == "diagonal" else p


@pytest.mark.parametrize(
    ("kind", "degrees", "orders"),
    [
        ("none", (2, 3), [12]),
        ("pair", (2, 2), [4, 5]),
        ("pair", (3, 2), [6, 6]),
        ("pair", (3, 3), [8, 8]),
        ("pair", (3, 0), [2, 2]),
        ("pair", (1, 2, 1), [6, 6]),
        ("quadrant", (4, 3), [4, 4, 6, 6]),
        ("diagonal", (2, 2), [1, 2, 2, 4]),
    ],
)
def test_symmetry_splits_the_gram_matrix_and_keeps_the_minimum(kind, degrees, orders):
    p = symmetric(kind, degrees)
    value, certificate = extreme(lambda t: p + t >= 0)
    assert -value == pytest.approx(searched(p, len(degrees)), rel=1e-7)
    assert sorted(len(square.gram) for square in certificate.parts[0].squares) == orders


def test_a_faint_asymmetry_is_not_ignored():
    p = cos(2, 0) + cos(0, 2) + 1e-6 * sin(1, 0)
    assert extreme(lambda t: p + t >= 0)[0] == pytest.approx(2 + 1e-6, abs=3e-8)


@pytest.mark.parametrize(
    ("n", "quadrant", "level"), [(5, False, 7.199512e-2), (7, True, 1.249575e-2), (11, True, 3.34825e-4)]
)
def test_lowpass_of_paper_2(n, quadrant, level):
    program = ps.Program()
    H = cosine_series(program.vector((n + 1, n + 1))) if quadrant else program.cosine((n, n))
    t = program.scalar()
    program.require(abs(H - 1) <= 0.05, RING >= 1)
    program.require(abs(H) <= t, RING <= 0.3)
    program.minimize(t)
    assert program.solve(tol=1e-6).objective == pytest.approx(level, rel=3e-6)


@pytest.mark.parametrize("shape", [(3, 3), (3, 4), (2, 2, 2)])
@pytest.mark.parametrize("kind", ["real", "complex", "imaginary"])
@pytest.mark.parametrize("on_region", [False, True])
def test_bounded_real_lemma_matches_the_squared_magnitude(shape, kind, on_region):
    parts = {"real": [1, 0], "complex": [1, 1j], "imaginary": [0, 1j]}[kind]
    h = np.random.default_rng(0).normal(size=(*shape, 2)) @ parts
    H = exponential_series(h + np.flip(h) if kind == "imaginary" else h)
    on = cos(*np.ones(len(shape))) >= 0.8 if on_region else None
    gain = extreme(lambda t: abs(H) <= t, on)[0]
    assert gain**2 == pytest.approx(extreme(lambda t: (H * H.conj()).real <= t, on)[0], rel=1e-7)
    if not on_region:
        assert gain == pytest.approx(-searched(lambda *w: -abs(H(*w)), len(shape)), rel=1e-6)


def test_bounded_real_lemma_at_a_raised_degree_and_with_a_varying_bound():
    H = exponential_series([[1, 2], [3, 4]])
    assert extreme(lambda t: abs(H) <= t, degree=(2, 3))[0] == pytest.approx(10)
    assert extreme(lambda t: abs(H) <= t + cos(1, 1))[0] == pytest.approx(
        -searched(lambda *w: cos(1, 1)(*w) - abs(H(*w)), 2)
    )


@pytest.mark.parametrize(
    ("rows", "on", "least"),
    [
        ([[x**2, x * y], [x * y, y**2 + 1]], None, 0),
        ([[x, y], [y, -x]], x**2 + y**2 <= 4, -2),
        ([[0, 1 + 1j * cos(1, 1)], [1 - 1j * cos(1, 1), 0]], None, -np.sqrt(2)),
        (
            [[2, exponential_series([1, 1])], [exponential_series([1, 1]).conj(), 2]],
            ps.Interval(2, 3),
            2 - 2 * np.cos(1),
        ),
        ([[np.polynomial.Chebyshev([3, 0, 1]), 1j], [-1j, np.polynomial.Polynomial([2, 0, 5])]], None, 1),
        ([[2, 1], [1, 2]], None, 1),
    ],
)
def test_least_eigenvalues_of_matrices(rows, on, least):
    assert -extreme(lambda t: matrix(rows) >> -t, on)[0] == pytest.approx(least, abs=1e-7)


def test_a_lyapunov_function_decreases_along_the_flow():
    program = ps.Program()
    V, flow = program.polynomial(4, 2), (-x + y, -(x**3) - y)
    change = V.derivative(axis=0) * flow[0] + V.derivative(axis=1) * flow[1]
    program.require(V(0, 0) == 0)
    program.require(x**2 + y**2 <= V)
    program.require(change <= -0.1 * y**2)
    solution, (a, b) = program.solve(), np.random.default_rng(0).normal(size=(2, 1000))
    assert solution.status == "optimal"
    assert (solution[V](a, b) > 0.99 * (a**2 + b**2)).all()
    assert (solution[change](a, b) < 0).all()


@pytest.mark.parametrize(("side", "members"), [((-1, 1), 2), ((-np.pi, np.pi), 1), ((-np.inf, np.inf), 1)])
def test_the_complement_of_a_box_of_angles_leaves_it_out(side, members):
    outside = ~Box((-1, 1), side)
    value, certificate = extreme(lambda t: t >= RING, outside)
    assert [value, -ps.minimum(-RING, outside).value] == pytest.approx([1 + np.cos(1)] * 2, rel=1e-6)
    assert len(certificate.parts) == members
