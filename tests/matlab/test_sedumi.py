"""`sedumi` in Python, beyond the recorded cases."""

import io
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import pysosdt as ps
from tests.matlab.checks import CASES, load_case

LP = ([[1, 1]], [1], [1, 2], {"l": 2})
QUIET = {"fid": 0}
ALL_CONES = load_case(CASES[0].with_name("cone_all_five.mat"))[0][:4]


def test_the_log_goes_where_fid_says(capsys):
    ps.sedumi(*LP)
    printed = capsys.readouterr()
    assert printed.out and not printed.err
    ps.sedumi(*LP, {"fid": 2})
    printed = capsys.readouterr()
    assert printed.err and not printed.out
    log = io.StringIO()
    info = ps.sedumi(*LP, {"fid": log})[2]
    assert len(log.getvalue().splitlines()) > info.iter
    for silent in (0, False, [], np.zeros((0, 0))):
        ps.sedumi(*LP, {"fid": silent})
    assert capsys.readouterr() == ("", "")


def test_info_reads_as_keys_and_as_attributes():
    info = ps.sedumi(*LP, QUIET)[2]
    assert info.pinf == info["pinf"] == 0
    assert not hasattr(info, "err") and not hasattr(info, "X")
    assert len(info.timing) == 3 and min(info.timing) >= 0
    assert sum(info.timing) == pytest.approx(info.wallsec)


def test_eps_sets_the_accuracy():
    loose, tight = (ps.sedumi(*ALL_CONES, {"fid": 0, "eps": eps})[2] for eps in (1e-3, 1e-9))
    assert loose.numerr == tight.numerr == 0
    assert loose.iter < tight.iter and tight.r0 <= 1e-9 < loose.r0 <= 1e-3


def test_eps_zero_runs_until_progress_stops():
    info = ps.sedumi(*ALL_CONES, {"fid": 0, "eps": 0})[2]
    assert (info.numerr, info.pinf, info.dinf) == (1, 0, 0)
    assert info.r0 < 1e-9 and info.iter < 150 and info.feasratio >= 0.98


def test_feasratio_warns_of_an_optimum_that_is_not_attained():
    # X(1, 1) with X(1, 2) = 1 comes near 0 only as X(2, 2) grows without bound.
    x, _, info = ps.sedumi([[0, 0.5, 0.5, 0]], 1, [1, 0, 0, 0], {"s": [2]}, QUIET)
    assert x[3] > 1e3 and not (info.pinf or info.dinf) and info.feasratio < 0.9


@pytest.mark.parametrize("maxiter", [0, 1, 2])
def test_an_unfinished_solve_says_so(maxiter):
    x, y, info = ps.sedumi(*ALL_CONES, {"fid": 0, "maxiter": maxiter})
    assert (info.iter, info.numerr, info.pinf, info.dinf) == (max(maxiter, 1), 2, 0, 0)
    assert np.isfinite(x).all() and np.isfinite(y).all()
    assert ps.sedumi(*ALL_CONES, {"fid": 0, "maxiter": maxiter, "bigeps": 2 * info.r0})[2].numerr == 1


def test_errors_adds_the_dimacs_measures_to_real_problems():
    assert abs(ps.sedumi(*ALL_CONES, {"fid": 0, "errors": 1})[2].err).max() < 1e-7
    assert ps.sedumi(*ALL_CONES, {"fid": 0, "errors": 1, "maxiter": 1})[2].err[0] > 1e-4
    hermitian = (np.eye(2).reshape(1, 4), 1, [1, 1j, -1j, 1], {"z": [2]})
    assert "err" not in ps.sedumi(*hermitian, {"fid": 0, "errors": 1})[2]


@pytest.mark.parametrize("kind", [float, complex])
def test_a_diag_block_with_a_cost_finds_the_least_eigenvalue(kind):
    rng = np.random.default_rng(0)
    C, D = (
        rng.normal(size=shape) + (kind is complex and 1j) * rng.normal(size=shape)
        for shape in [(6, 4), (4, 4)]
    )
    C, D = np.linalg.qr(C)[0], D + D.conj().T  # so that sum(x) is trace(X)
    x, y, info = ps.sedumi(np.ones((1, 6)), 1, 0, {"diag": [C], "diagcost": [D]}, {"fid": 0, "errors": 1})
    (X,) = info.X
    assert y[0] == pytest.approx(np.linalg.eigvalsh(D)[0]) == np.trace(D @ X).real
    np.testing.assert_allclose(x, np.diag(C @ X @ C.conj().T), atol=1e-8)
    assert abs(info.err).max() < 1e-7


@pytest.mark.parametrize(
    "options", [{}, {"squeeze_me": True}, {"struct_as_record": False}, {"simplify_cells": True}], ids=str
)
def test_structs_may_come_straight_from_loadmat(tmp_path, options, capsys):
    K = {"l": 1, "s": [2], "q": [], "note": "text"}
    variables = {
        "A": [[1, 1, 0, 0, 1]],
        "b": 1,
        "c": [3, 2, 1, 1, 2],
        "K": K,
        "pars": {"fid": 0, "cg": {"qprec": 1}},
    }
    scipy.io.savemat(tmp_path / "problem.mat", variables)
    loaded = scipy.io.loadmat(tmp_path / "problem.mat", **options)
    assert ps.sedumi(*(loaded[name] for name in variables))[1] == pytest.approx([1])
    assert ps.sedumi(*(loaded[name] for name in variables if name != "c"))[1] == pytest.approx([0], abs=1e-6)
    assert not capsys.readouterr().out


def test_keywords_and_namespaces():
    x, _, _ = ps.sedumi([[1, -1]], c=[1, 2], K=SimpleNamespace(l=2), pars=SimpleNamespace(fid=0))
    assert x == pytest.approx([0, 0], abs=1e-7)
    x, _, _ = ps.sedumi([[1, -1]], b=[3], pars=QUIET)
    assert x[0] - x[1] == pytest.approx(3) and min(x) >= 0


def test_the_arguments_are_left_alone():
    A, b, c = sp.csc_array([[1.0, 1], [2, 2], [0, 0]]), np.array([1.0, 2, 0]), np.array([1.0, 2])
    K, pars = {"l": 2}, {"fid": 0}
    assert ps.sedumi(A, b, c, K, pars)[0] == pytest.approx([1, 0], abs=1e-7)
    assert A.toarray().tolist() == [[1, 1], [2, 2], [0, 0]]
    assert (b.tolist(), c.tolist(), K, pars) == ([1, 2, 0], [1, 2], {"l": 2}, {"fid": 0})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[1, 1]],), "at least one of b and c"),
        (([[1, np.inf]], 1, [1, 2]), "A contains Inf"),
        (([[1, 1]], 1, [1, np.nan]), "c contains NaN"),
        (([[1, 1]], [1, 2, 3], [1, 2]), "b has 3 entries"),
        (([[1, 1]], 1, 5), "c has 1 entries"),
        (([[1, 1, 1, 1]], 1, np.eye(2)), "c must be a vector"),
        (([[1, 1]], 1, [1, 2], {"l": 3}), "K adds up to 3"),
        (([[1, 1]], 1, [1, 2], {"q": [2, 0]}), "K.q must hold sizes >= 2"),
        (([[1, 1]], 1, [1, 2], 2), "K must be a dict or a struct"),
        ((*LP, "quiet"), "pars must be a dict or a struct"),
        ((*LP, {"fid": 7}), "pars.fid must be 0, 1, 2"),
        ((*LP, {"fid": io.BytesIO()}), "pars.fid must be a text stream"),
        ((*LP, {"maxiter": [[1], [1, 2]]}), "pars.maxiter must be one real number"),
        ((*LP, {"eps": "small"}), "pars.eps must be one real number"),
    ],
)
def test_bad_input_is_named_in_one_line(arguments, words):
    with pytest.raises(ps.InputError, match=words) as caught:
        ps.sedumi(*arguments)
    assert "\n" not in str(caught.value)
