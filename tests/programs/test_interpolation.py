import tracemalloc

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize

import pysosdt as ps
from pysosdt.programs.interpolation.toeplitz import Toeplitz

GRID = np.linspace(-np.pi, np.pi, 4001)


def random_data(m, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(-np.pi, np.pi, m), rng.uniform(0.1, 2, m)


def dense_cost(n):
    """A complex c with no zero entry, whose Toeplitz matrix is diagonally dominant."""
    return np.r_[4, np.exp(1j * np.arange(n) ** 2) / np.arange(1, n + 1) ** 2]


def series(p, n):
    """The a + 1j b of sum a cos(k w) + b sin(k w), from samples."""
    x = ps.transforms.DFT(n)
    return x.inverse(p(x.nodes)) * np.r_[1, np.full(n, 2)]


def by_program(n, angles, values, c):
    program = ps.Program()
    p = program.trigonometric(n)
    program.require(p >= 0)
    program.require(p(angles) == values)
    r = p.centred()[n:]
    program.minimize((np.conj(c) * np.r_[1, np.full(n, 2)] @ r).real)
    solution = program.solve(tol=1e-9)
    assert solution.status == "optimal"
    return solution.objective


def check(result, angles, values):
    assert result.status == "optimal"
    np.testing.assert_allclose(result.polynomial(angles), values, atol=1e-7 * np.max(values))
    assert result.polynomial(GRID).min() >= -1e-8 * np.max(values)
    assert result.objective - 1e-7 * abs(result.objective) <= result.bound <= result.objective


@pytest.mark.parametrize("n", [0, 1, 7, 100])
def test_moving_average(n):
    result = ps.interpolate_nonnegative(n, [0], [1])
    assert result.objective == pytest.approx(1 / (n + 1), rel=1e-13)
    assert result.iterations == 0
    response = np.exp(-1j * np.outer(GRID, np.arange(n + 1))).mean(axis=1)
    np.testing.assert_allclose(result.polynomial(GRID), abs(response) ** 2, atol=1e-12)


@pytest.mark.parametrize("m", [1, 2])
def test_closed_forms(m):
    (angles, b), c = random_data(m), dense_cost(12)
    V = np.exp(1j * np.outer(np.arange(13), angles))
    N = np.linalg.inv(V.conj().T @ np.linalg.solve(scipy.linalg.toeplitz(c), V))
    # (25), and Proposition 4
    expected = b @ N.diagonal().real - (m == 2) * 2 * abs(N[0, -1]) * np.sqrt(b.prod())
    result = ps.interpolate_nonnegative(12, angles, b, c)
    check(result, angles, b)
    assert (result.objective, result.iterations) == (pytest.approx(expected, rel=1e-12), 0)
    assert np.vdot(c, series(result.polynomial, 12)).real == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("n", "c"), [(40, np.eye(41)[0]), (40, dense_cost(40)), (9, dense_cost(9))])
def test_ten_points_agree_with_the_general_program(n, c):
    angles, values = random_data(10)
    result = ps.interpolate_nonnegative(n, angles, values, c)
    check(result, angles, values)
    assert result.objective == pytest.approx(by_program(n, angles, values, c), rel=1e-7)


def test_degree_10000_needs_no_square_matrix_and_no_more_iterations():
    angles, values = random_data(10)
    tracemalloc.start()
    result = ps.interpolate_nonnegative(10_000, angles, values, dense_cost(10_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 80e6  # a tenth of one real matrix of that order
    assert result.status == "optimal"
    np.testing.assert_allclose(result.polynomial(angles), values, rtol=1e-9)
    assert ps.minimum(result.polynomial).value > -1e-9
    assert result.iterations <= ps.interpolate_nonnegative(40, angles, values, dense_cost(40)).iterations + 3


def test_zero_values_agree_with_dividing_them_out():
    angles, values = [0, 1, 2, -2], [1, 0, 3, 0]
    reduced = ps.interpolate_nonnegative(8, angles, values)
    # A redundant condition on a derivative sends the same problem through the general program.
    general = ps.interpolate_nonnegative(8, [*angles, 1], [*values, 0], derivatives=[0, 0, 0, 0, 1])
    for result in (reduced, general):
        check(result, angles, values)
    assert reduced.objective == pytest.approx(general.objective, rel=1e-7)


@pytest.mark.parametrize("m", [1, 4, 9])
def test_only_zeros(m):
    result = ps.interpolate_nonnegative(3, np.arange(m), np.zeros(m))
    assert result.objective == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("angles", "values"),
    [([0, 1e-6, 1, 2], [1, 1, 2, 0]), ([0, 1e-4, 1, 2], [1, 2, 2, 0]), ([0, 1, 2, 3], [1e-12, 1, 1e-6, 1e3])],
)
def test_awkward_data(angles, values):
    check(ps.interpolate_nonnegative(40, angles, values), angles, values)


def test_repeated_points_count_once():
    result = ps.interpolate_nonnegative(7, [1, 1, 1 + 2 * np.pi], [2, 2, 2])
    assert result.objective == pytest.approx(2 / 8)


def test_costs_as_region_and_weight():
    angles, values = random_data(4)
    arcs = ps.interpolate_nonnegative(6, angles, values, ps.Interval(-3, 0.5) | ps.Interval(1, 3))
    check(arcs, angles, values)
    assert arcs.objective == pytest.approx(arcs.polynomial.integral(-3, 0.5) + arcs.polynomial.integral(1, 3))
    weight = 2 + ps.cos(1) + ps.sin(2) / 2
    weighted = ps.interpolate_nonnegative(6, angles, values, weight)
    assert weighted.objective == pytest.approx((weight * weighted.polynomial)(GRID[1:]).mean())
    assert weighted.objective == pytest.approx(
        by_program(6, angles, values, np.r_[2, 0.5, 0.25j, 0, 0, 0, 0])
    )


def test_cost_singular_to_rounding_is_not_called_optimal():
    result = ps.interpolate_nonnegative(300, [0], [1], ps.Interval(1, 2 * np.pi - 1))
    assert (result.status, result.bound) == ("inaccurate", -np.inf)
    assert result.polynomial(0) == pytest.approx(1)
    assert abs(result.objective) < 1e-9


def test_indefinite_cost():
    # p(0) = p(pi) = 1 leaves 1 + b sin(w), and b >= -1.
    result = ps.interpolate_nonnegative(1, [0, np.pi], [1, 1], [0, 1j])
    assert result.objective == pytest.approx(-1, abs=1e-7)
    with pytest.raises(ps.InputError, match="no lower limit"):
        ps.interpolate_nonnegative(3, [0], [1], [-1])


def test_more_points_than_the_reduced_problem_takes():
    p, angles = 1.5 + ps.cos(2) + ps.sin(3) / 3, np.linspace(0, 6, 9)
    result = ps.interpolate_nonnegative(6, angles, p(angles))
    check(result, angles, p(angles))
    grid = np.r_[GRID, angles]
    table = np.hstack([f(np.outer(grid, np.arange(7))) for f in (np.cos, np.sin)])
    lp = scipy.optimize.linprog(np.eye(14)[0], -table, 0 * grid, table[-9:], p(angles), bounds=(None, None))
    assert result.objective == pytest.approx(lp.fun, rel=1e-5)


def test_derivatives():
    # 1 + sin(w) + a (1 - cos(w)) >= 0 just if a >= 0
    result = ps.interpolate_nonnegative(1, [0, 0], [1, 1], derivatives=[0, 1])
    np.testing.assert_allclose(result.polynomial(GRID), 1 + np.sin(GRID), atol=1e-7)
    # A fourfold zero leaves (1 - cos(w))² / 4.
    result = ps.interpolate_nonnegative(2, [0, 0, np.pi], [0, 0, 1], derivatives=[0, 2, 0])
    assert result.objective == pytest.approx(3 / 8)


def test_matrix_through_one_point():
    B = np.array([[2, 1j], [-1j, 3]])
    result = ps.interpolate_nonnegative(4, [0.7], [B])
    assert result.objective == pytest.approx(5 / 5, rel=1e-7)
    np.testing.assert_allclose(result.polynomial(0.7), B, atol=1e-7)
    assert np.linalg.eigvalsh(result.polynomial(GRID)).min() > -1e-7


@pytest.mark.parametrize("axis", ["circle", "real"])
def test_rotated_diagonal_matrices_split_into_scalars(axis):
    angles, first, second = [-1, 0.2, 1.5], [1, 2, 0.5], [3, 0.1, 1]
    U = np.array([[3, 4], [-4, 3]]) / 5
    values = [U @ np.diag(pair) @ U.T for pair in zip(first, second, strict=True)]
    expected = sum(ps.interpolate_nonnegative(4, angles, v, axis=axis).objective for v in (first, second))
    assert ps.interpolate_nonnegative(4, angles, values, axis=axis).objective == pytest.approx(
        expected, rel=1e-6
    )


@pytest.mark.parametrize("degree", [6, 7, 30])
def test_real_axis_gives_the_christoffel_function(degree):
    result = ps.interpolate_nonnegative(degree, [0.3], [1], ps.Interval(-1, 1), axis="real")
    k = np.arange(degree // 2 + 1)
    kernel = np.polynomial.legendre.legvander(0.3, k[-1])[0] ** 2 @ (k + 0.5)
    assert result.objective == pytest.approx(1 / kernel, rel=1e-6)


def test_real_axis_with_a_zero_and_a_cost_on_the_powers():
    result = ps.interpolate_nonnegative(2, [1, 3], [0, 8], [0, 0, 1], axis="real")
    assert result.objective == pytest.approx(2)
    assert result.polynomial(-1) == pytest.approx(8)


def test_imaginary_axis():
    result = ps.interpolate_nonnegative(4, [0, 2j, 2j], [1, 3, 0.5j], derivatives=[0, 0, 1], axis="imaginary")
    p = result.polynomial
    np.testing.assert_allclose([p(0), p(2j), p.deriv()(2j)], [1, 3, 0.5j], atol=1e-7)
    values = p(1j * np.linspace(-9, 9, 1001))
    assert abs(values.imag).max() < 1e-9
    assert values.real.min() > -1e-7


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ((1, [0, 0.1, 3], [1, 50, 0.1]), {}),
        ((5, [1, 1], [1, 2]), {}),
        ((5, [1, 1], [0, 2]), {"derivatives": [0, 1]}),
        ((1, [0, 1, 2], [0, 0, 1]), {}),
        ((3, [-1, 0, 1], [1, 2, 1]), {"axis": "real"}),
    ],
)
def test_impossible_conditions(arguments, options):
    with pytest.raises(ps.InfeasibleError):
        ps.interpolate_nonnegative(*arguments, **options)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"degree": -1}, "degree"),
        ({"angles": []}, "one or more"),
        ({"angles": [0, np.nan]}, "finite"),
        ({"angles": [0, 1e-11], "values": [1, 2]}, "too close"),
        ({"values": [1]}, "each of 2 angles"),
        ({"values": [1, -1]}, r"nonnegative, but values\[1\]"),
        ({"values": [1, 1j]}, "real"),
        ({"values": [np.eye(2), [[1, 2], [2, 1]]]}, "semidefinite"),
        ({"values": [np.eye(2), [[1, 1], [0, 1]]]}, "Hermitian"),
        ({"cost": np.ones(7)}, "1 to 6 numbers"),
        ({"cost": [1j]}, r"cost\[0\]"),
        ({"cost": ps.cos(1, 1)}, "one variable"),
        ({"cost": ps.Interval(0, np.inf), "axis": "real"}, "bounded"),
        ({"derivatives": [0, 0.5]}, "derivatives"),
        ({"axis": "disc"}, "axis"),
        ({"axis": "imaginary"}, "imaginary numbers"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(ps.InputError, match=words):
        ps.interpolate_nonnegative(**{"degree": 5, "angles": [0, 1], "values": [1, 1], **change})


@pytest.mark.parametrize(
    "column", [dense_cost(70), dense_cost(70).real, 0.9 ** np.arange(300), np.array([2.0])]
)
def test_toeplitz_solve_matches_the_dense_matrix(column):
    right = np.random.default_rng(0).normal(size=(3, len(column), 2)) @ [1, 1j]
    expected = np.linalg.solve(scipy.linalg.toeplitz(column), right.T).T
    np.testing.assert_allclose(Toeplitz(column).solve(right), expected, atol=1e-12)


def test_toeplitz_refuses_an_indefinite_matrix():
    assert Toeplitz(np.r_[1, np.zeros(20), 1.5]).solve(np.ones((1, 22))) is None
