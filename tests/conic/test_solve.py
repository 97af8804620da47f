"""What `solve` promises besides the answer."""

import io
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_info, threadpool_limits

import pysosdt as ps
from tests.conic.planted import errors, planted

LP = {"A": [[1, 1]], "b": [1], "c": [1, 2], "K": {"l": 2}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b": [1, 2]}, "b has 2 entries"),
        ({"c": [1]}, "c has 1 entries"),
        ({"K": {"l": 3}}, "K adds up to 3"),
        ({"K": {"l": 1.5}}, r"K\.l"),
        ({"K": {"s": [-1]}}, r"K\.s"),
        ({"A": [[1, np.nan]]}, "A .*NaN"),
        ({"c": [1, np.inf]}, "c .*Inf"),
        ({"K": {"diag": [np.ones((2, 2))], "diagcost": [np.eye(3)]}}, r"K\.diagcost"),
    ],
)
def test_bad_data_name_their_cause(change, message):
    with pytest.raises(ps.InputError, match=message):
        ps.Problem(**LP | change)


@pytest.mark.parametrize(
    "option", [{"tol": -1}, {"tol": np.nan}, {"max_iterations": "3"}, {"callback": 1}, {"verbose": "yes"}]
)
def test_bad_options_name_themselves(option):
    with pytest.raises(ps.InputError, match=next(iter(option))):
        ps.solve(ps.Problem(**LP), **option)


@pytest.mark.parametrize(
    ("option", "status"),
    [
        ({"max_iterations": 1}, "iteration_limit"),
        ({"time_limit": 0}, "time_limit"),
        ({"callback": lambda progress: progress.iteration == 1}, "stopped"),
    ],
)
def test_a_limit_returns_the_best_iterate(option, status):
    problem = planted(0).problem
    solution = ps.solve(problem, **option)
    assert solution.status == status
    assert solution.iterations <= 1
    assert 1e-3 < max(errors(problem, solution)) < np.inf


def test_time_running_out_returns_the_best_iterate_so_far(monkeypatch):
    problem, clock = planted(0).problem, [0.0]
    monkeypatch.setattr("pysosdt.conic.solver.time", SimpleNamespace(perf_counter=lambda: clock[0]))
    solution = ps.solve(problem, time_limit=1.5, callback=lambda progress: clock.insert(0, clock[0] + 1))
    assert (solution.status, solution.iterations) == ("time_limit", 2)
    assert solution.error < ps.solve(problem, max_iterations=0).error


def test_silent_unless_asked(capsys):
    ps.solve(ps.Problem(**LP))
    assert capsys.readouterr() == ("", "")
    solution = ps.solve(ps.Problem(**LP), verbose=(log := io.StringIO()))
    assert len(log.getvalue().splitlines()) == len(solution.history) + 3


def test_the_data_stay_as_they_were_and_the_answer_repeats():
    problem = planted(8).problem
    before = problem.A.toarray(), problem.b.copy(), problem.c.copy()
    first, second = ps.solve(problem), ps.solve(problem)
    for old, new in zip(before, (problem.A.toarray(), problem.b, problem.c), strict=True):
        np.testing.assert_array_equal(old, new)
    np.testing.assert_array_equal(first.x, second.x)


def test_threads_and_interrupts_leave_blas_as_it_was():
    def interrupt(progress):
        raise KeyboardInterrupt

    problems = [planted(4 * k).problem for k in range(8)]
    alone = [ps.solve(problem).objective for problem in problems]
    with threadpool_limits(2):
        before = threadpool_info()
        with ThreadPoolExecutor(4) as pool:
            assert [solution.objective for solution in pool.map(ps.solve, problems)] == alone
        with pytest.raises(KeyboardInterrupt):
            ps.solve(problems[0], callback=interrupt)
        assert threadpool_info() == before


def test_a_tiny_optimum_gets_its_own_digits():
    solution = ps.solve(ps.Problem([[1, 0, 0, 1]], [1], [1e-6, 0, 0, 1], {"s": [2]}))
    assert solution.objective == pytest.approx(1e-6, rel=1e-5)


def test_a_large_sparse_problem_with_a_dense_column_and_a_large_cone():
    # The least |x|, with x[k + 1] - x[k] + u = d[k] and u free, has a closed form by least squares.
    n, rng = 1500, np.random.default_rng(0)
    D, d = sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n), rng.normal(size=n - 1)
    A = sp.hstack([np.ones((n - 1, 1)), np.zeros((n - 1, 1)), D])
    solution = ps.solve(ps.Problem(A, d, np.eye(1, n + 2, 1)[0], {"f": 1, "q": [n + 1]}))
    walk = np.r_[0, d.cumsum()]
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(np.polyfit(np.arange(n), walk, 1, full=True)[1][0] ** 0.5)
