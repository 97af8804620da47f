"""Side by side with the real SeDuMi whose folder is in SEDUMI_PATH."""

import os
from types import SimpleNamespace

import numpy as np
import pytest

import pysosdt as ps
from tests.matlab.checks import CASES, QUIET, TOLERANCE, check_optimal, flat, load_case, outputs

pytestmark = pytest.mark.octave
BOTH = "[x0, y0, info0] = sedumi(args{:}); [x, y, info] = pysosdt.sedumi(args{:})"


@pytest.fixture(scope="module")
def both():
    """A session in which `sedumi` is the real one, and `pysosdt.sedumi` ours."""
    with ps.octave_session(timeout=120) as session:
        session.push("folder", os.path.abspath(os.environ["SEDUMI_PATH"]))  # noqa: PTH100
        session.eval("addpath(folder, fullfile(folder, 'conversion'));")
        assert session.which("sedumi").startswith(session.pull("folder"))
        yield session


def compare(session, setup, problem, unique):
    x0, y0, info0, x, y, info = outputs(session, f"{setup}; {BOTH}", "x0 y0 info0 x y info")
    assert list(info) == list(info0)
    assert (np.shape(x), np.shape(y)) == (np.shape(x0), np.shape(y0))
    assert info["numerr"] <= info0["numerr"]
    if info0["pinf"] and info0["dinf"]:
        assert info["pinf"] or info["dinf"]
        return
    assert (info["pinf"], info["dinf"]) == (info0["pinf"], info0["dinf"])
    if not (info0["pinf"] or info0["dinf"]):
        check_optimal(problem, flat(x), flat(y), np.vdot(problem.c, flat(x0)).real)
    if unique:
        np.testing.assert_allclose(np.r_[flat(x), flat(y)], np.r_[flat(x0), flat(y0)], rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    "path",
    [path for path in CASES if (e := load_case(path)[2]).sedumi == "ok" and e.status != "error"],
    ids=lambda path: path.stem,
)
def test_the_recorded_cases_that_it_can_solve(both, path):
    _, problem, expected = load_case(path)
    both.push("file", str(path))
    compare(both, "load(file, 'args')", problem, expected.unique)


def interior(rng, K, free):
    parts = [free * rng.normal(size=sum(K["f"])), 1 + rng.random(sum(K["l"]))]
    parts += [np.r_[n, rng.uniform(-1, 1, n - 1)] for n in K["q"]]
    parts += [np.r_[n, 1, rng.uniform(-1, 1, n - 2)] for n in K["r"]]
    for k, n in enumerate(K["s"], 1):
        root = rng.normal(size=(n, n)) + (k in K["scomplex"] and 1j) * rng.normal(size=(n, n))
        parts.append((root @ root.conj().T + np.eye(n)).ravel("F"))
    return np.concatenate(parts)


def random_problem(seed):
    """Draw a problem with an optimum; for every fifth seed an infeasible one, and the next unbounded."""
    rng = np.random.default_rng(seed)
    K = {name: rng.integers(3, 7, rng.integers(name == "s", 3)).tolist() for name in "qrs"}
    K |= {"f": [seed % 3], "l": [4], "scomplex": [1] * (seed % 4 == 0), "xcomplex": [], "ycomplex": []}
    x, z = interior(rng, K, free=1), interior(rng, K, free=0)
    y = rng.normal(size=len(x) // 4 + 2)
    A = np.array([interior(rng, K, free=1) - interior(rng, K, free=1) for _ in y]) + rng.normal(
        size=(len(y), len(x))
    )
    if seed % 5 == 0:  # -A'y = z is in the dual cone, and b'y > 0
        A -= np.outer(y, y @ A + z.conj()) / (y @ y)
        return SimpleNamespace(A=A, b=y, c=z, K=K)
    if seed % 5 == 1:  # A x = 0, and c'x < 0
        A -= np.outer((A @ x).real, x.conj()) / np.vdot(x, x).real
        return SimpleNamespace(A=A, b=(A @ z).real, c=-x, K=K)
    return SimpleNamespace(A=A, b=(A @ x).real, c=A.conj().T @ y + z, K=K)


@pytest.mark.parametrize("seed", range(40))
def test_random_problems(both, seed):
    problem = random_problem(seed)
    both.push("p", vars(problem))
    compare(both, f"args = {{p.A, p.b, p.c, p.K, {QUIET}}}", problem, unique=False)


def test_the_companions(both):
    code = """
        K = struct('f', 2, 'l', 3, 'q', [3 4], 's', [2 3]); randn('seed', 1); x = randn(25, 1);
        theirs = eigK(x, K); ours = pysosdt.internal.call('eigK', 0, x, K);
        same = isequal(cellK(x, K), pysosdt.internal.call('cellK', 0, x, K))"""
    theirs, ours, same = outputs(both, code, "theirs ours same")
    np.testing.assert_allclose(ours, theirs, atol=TOLERANCE)
    assert same
