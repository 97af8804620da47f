"""Programs and their results travel between processes."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import pysosdt as ps
from pysosdt import Interval, cos, sin
from pysosdt.polynomials import exponential_series, matrix

(x,) = ps.indeterminates(1)
u, v = ps.indeterminates(2)


def sent(value):
    return pickle.loads(pickle.dumps(value))


def least(relation, **options):
    program = ps.Program()
    t = program.scalar()
    constraint = program.require(relation(t), **options)
    program.minimize(t)
    return program, constraint, t


CASES = {
    "cosine": (lambda t: cos(3) <= t, {"scale": lambda w: 2 + np.cos(w)}, 1),
    "arc": (lambda t: sin(1) <= t, {"on": Interval(0, 1) | Interval(3, 3)}, np.sin(1)),
    "pieces": (lambda t: cos(200) <= t, {}, 1),
    "lambda": (lambda t: x * (lambda w: 2 - w) <= t, {"on": Interval(0, 3)}, 1),
    "half-line": (lambda t: 2 * x - x**2 <= t, {"on": x >= 0}, 1),
    "circle": (lambda t: u + v <= t, {"on": u**2 + v**2 == 2}, 2),
    "torus": (lambda t: abs(exponential_series([[1, 2], [3, 4]])) <= t, {}, 10),
    "matrix": (lambda t: matrix([[2, cos(1)], [cos(1), 2]]) << t, {}, 3),
}


@pytest.mark.parametrize("name", CASES)
def test_a_copy_of_a_solution_answers_to_the_original_unknowns(name):
    relation, options, optimum = CASES[name]
    program, constraint, t = least(relation, **options)
    solution = sent(sent(program).solve())
    assert [solution.objective, solution[t], solution[sent(t)]] == pytest.approx([optimum] * 3)
    assert sent(solution.certificate(constraint)).check() < 1e-7
    assert sent(solution.dual(sent(constraint)))(1) == pytest.approx(1)
    _, foreign, s = least(relation, **options)
    with pytest.raises(ps.InputError, match="another program"):
        solution[s]
    with pytest.raises(ps.InputError, match="what require returned"):
        solution.dual(foreign)


def test_another_process_solves():
    program, constraint, t = least(CASES["lambda"][0], on=Interval(0, 3))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        solution = pool.submit(program.solve).result()
    assert solution[t] == pytest.approx(1)
    assert solution.certificate(constraint).check() < 1e-7


@pytest.mark.parametrize("p", [x**2 + 1, u**2 + v**2 + 1])
def test_a_minimum_keeps_its_certificate(p):
    result = sent(ps.minimum(p))
    assert result.value == pytest.approx(1)
    assert result.certificate.check() < 1e-7


def test_a_bisection_keeps_its_program():
    def build(a):
        program = ps.Program()
        program.c = program.scalar()
        program.require(abs(program.c + cos(1)) <= a)
        return program

    result = sent(ps.bisect(build, 2, 0, tol=1e-3))
    assert result.solution[result.program.c] == pytest.approx(0, abs=2e-3)
