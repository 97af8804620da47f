import numpy as np
import pytest

import pysosdt as ps
from pysosdt.polynomials import cosine_series, exponential_series, sum_squares, trigonometric


def lowest(p, on=None, degree=None):
    program = ps.Program()
    level = program.scalar()
    program.require(p >= level, on, degree=degree)
    program.maximize(level)
    return program


def optimum(program, form):
    problem = program.to_problem(form)
    assert not problem.K.diag
    solution = ps.solve(problem)
    assert solution.status == "optimal"
    return program.sign * solution.objective


def random_polynomial(degree, sines=False):
    k = ps.transforms.trace_form(degree).exponents
    a, b = np.random.default_rng(0).normal(size=(2, len(k)))
    return trigonometric(k, a, b * sines)


@pytest.mark.parametrize("form", ["gram_pair", "trace"])
@pytest.mark.parametrize("degree", [(2, 2), (3, 2), (3, 3), (1, 2, 1)])
def test_sparse_forms_agree_with_the_sampled_one(form, degree):
    program = lowest(random_polynomial(degree))
    assert optimum(program, form) == pytest.approx(program.solve().objective, rel=1e-6)


def test_sizes_are_those_of_the_paper():
    program = lowest(random_polynomial((8, 8)))
    pair, trace = (program.to_problem(form) for form in ("gram_pair", "trace"))
    assert (pair.K.s, trace.K.s, len(pair.b)) == ((41, 40), (81,), 145)
    assert pair.A.nnz < 3 * (41**2 + 40**2)


@pytest.mark.parametrize("n", [5, 6])
@pytest.mark.parametrize("ends", [(0, 1), (2, np.pi), (0.5, 1.2), (-2.5, -2), (-9, 9), (1, 1)])
@pytest.mark.parametrize(("form", "sines"), [("gram_pair", False), ("trace", True)])
def test_intervals_are_exact(n, ends, form, sines):
    p = random_polynomial(n, sines)
    expected = p(np.linspace(*ends, 100_001)).min()
    assert optimum(lowest(p, ps.Interval(*ends)), form) == pytest.approx(expected, abs=1e-5)


def test_regions_and_a_raised_degree():
    region = (ps.cos(1, 1) >= 0) & (ps.cos(1, -1) >= 0) | (ps.cos(0, 1) <= -0.7)
    program = lowest(random_polynomial((2, 2)), region, degree=3)
    assert optimum(program, "gram_pair") == pytest.approx(program.solve().objective, rel=1e-6)
    assert max(program.to_problem("trace").K.s) == 16


def test_unknown_polynomials_beside_other_cones():
    program = ps.Program()
    h, t = program.vector(6), program.scalar()
    program.require(abs(cosine_series(h) - 1) <= t, ps.Interval(0, 0.8))
    program.require(abs(cosine_series(h)) <= t, ps.Interval(1.5, np.pi))
    program.require(abs(exponential_series(h)) <= 1.05)
    program.require(h[5] == 0)
    program.minimize(t + 0.1 * sum_squares(h) + 2)
    assert optimum(program, "gram_pair") == pytest.approx(program.solve().objective, rel=1e-6)


@pytest.mark.parametrize(("form", "words"), [("gram_pair", "no sines"), ("dense", "form must be")])
def test_bad_input(form, words):
    with pytest.raises(ps.InputError, match=words):
        lowest(ps.sin(1)).to_problem(form)
