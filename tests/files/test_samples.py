"""Each sample gives its known optimum, or an error that names the file and the cause."""

import gzip
import os
import shutil

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import pysosdt as ps
from tests.files.samples import DATA, EXPECTED, GOOD, assert_same, diag_problem

CAUSES = {
    "bad_K_fraction.mat": "K.l must hold whole numbers",
    "bad_K_missing.mat": "has no K",
    "bad_K_size.mat": "K adds up to 26",
    "bad_b_size.mat": "b has 5 entries",
    "bad_empty.mat": "is empty",
    "bad_nan.mat": "A contains NaN",
    "bad_not_mat.mat": "starts with '<html>",
    "bad_sdpa_index.dat-s": "line 49 .* outside its block",
    "bad_sdpa_truncated.dat-s": "line 21 .* five finite numbers",
    "bad_truncated_octave_text.mat": "has no K",
    "bad_truncated_v6.mat": "cut short",
    "bad_truncated_v7.mat": "cut short",
    "bad_truncated_v73.mat": "cut short",
    "bad_v4_K_dropped.mat": "v4 holds no struct",
}
LP = {"A": [[1.0, 2, 3]], "b": 4.0, "c": [5.0, 6, 7], "K": {"l": 3}}


@pytest.fixture
def load_variables(tmp_path):
    def load(variables):
        scipy.io.savemat(tmp_path / "p.mat", variables)
        return ps.load_problem(tmp_path / "p.mat")

    return load


@pytest.mark.parametrize("name", GOOD)
def test_optimum(name):
    solution = ps.solve(ps.load_problem(DATA / name))
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(EXPECTED[name], rel=1e-7)


@pytest.mark.parametrize("name", [name for name in GOOD if not name.startswith("diag")])
def test_data_are_those_that_scipy_reads_from_the_plain_file(name):
    is_lp_psd = name.startswith(("sdpa", "real_lp_psd"))
    plain = scipy.io.loadmat(DATA / ("real_lp_psd.mat" if is_lp_psd else f"{name.split('_')[0]}_v6.mat"))
    A = plain["A"] if "A" in plain else plain["At"].conj().T
    assert_same(ps.load_problem(DATA / name), ps.Problem(A, plain["b"], plain["c"], plain["K"]))


@pytest.mark.parametrize("path", sorted(DATA.glob("diag_*.mat")), ids=lambda path: path.name)
def test_diag_blocks_among_unrelated_variables(path):
    problem = ps.load_problem(path)
    assert_same(problem, diag_problem())
    assert problem.K.diag[0] is problem.K.diag[1]


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - GOOD))
def test_error(name):
    with pytest.raises(ps.InputError, match=f"{name}: .*{CAUSES[name]}") as caught:
        ps.load_problem(DATA / name)
    assert str(caught.value).isprintable()


@pytest.mark.parametrize("name", ["real_v73_h5py.mat", "real_octave_text_zip.mat", "sdpa_plain.dat-s"])
def test_content_decides_and_any_format_may_be_gzipped(name, tmp_path):
    (tmp_path / "download.txt").write_bytes(gzip.compress((DATA / name).read_bytes()))
    assert_same(ps.load_problem(tmp_path / "download.txt"), ps.load_problem(DATA / name))


def test_odd_names(tmp_path):
    path = shutil.copy(DATA / "real_v73_h5py.mat", tmp_path / "a $b 'é' [1]")
    assert ps.load_problem(str(path)).A.shape == (6, 19)
    with pytest.raises(ps.InputError, match=r"two\\nlines: cannot read it: No such file"):
        ps.load_problem(tmp_path / "two\nlines")


def test_what_is_not_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    cases = {tmp_path: "a folder", tmp_path / "pipe": "a pipe", 0: "not int", "": "must be a file name"}
    for path, cause in cases.items():
        with pytest.raises(ps.InputError, match=cause):
            ps.load_problem(path)


def test_a_square_matrix_is_At(load_variables):
    problem = load_variables({"A": [[1, 2j], [3, 4]], "b": [1, 2], "c": [1, 1], "K": {"l": 2}})
    np.testing.assert_array_equal(problem.A.toarray(), [[1, 3], [-2j, 4]])


@pytest.mark.parametrize("nothing", [np.zeros((0, 0)), 0, sp.csc_array((1, 1))])
def test_a_file_takes_the_shorthands_of_a_call(nothing, load_variables):
    zeros = ps.Problem(LP["A"], [0], [0, 0, 0], LP["K"])
    assert_same(load_variables({**LP, "b": nothing, "c": nothing}), zeros)
    no_equations = ps.Problem(np.zeros((0, 3)), [], LP["c"], LP["K"])
    assert_same(load_variables({**LP, "A": np.zeros((0, 0)), "b": nothing}), no_equations)


def test_small_integer_types_do_not_overflow(load_variables):
    K = {"s": np.uint8(20)}
    assert load_variables({"A": sp.eye(1, 400), "b": np.int8(1), "c": 0, "K": K}).c.shape == (400,)


@pytest.mark.parametrize(
    "variables",
    [
        {**LP, "a": [[9, 9, 9]], "B": 9, "k": {"f": 3}},
        {**LP, "At": np.transpose(LP["A"])},
        {**LP, "At": np.ones((5, 5))},
        {**LP, "old": {**LP, "b": 9}},
        {"results": {"first": LP}, "b": 9},
    ],
    ids=["exact case first", "A and At", "unrelated At", "top level first", "wrapped twice"],
)
def test_the_right_variables_are_picked(variables, load_variables):
    assert_same(load_variables(variables), ps.Problem(**LP))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"one": LP, "two": LP}, r"several problems \(one, two\)"),
        ({**LP, "At": np.ones((3, 1))}, "both A and At, and they differ"),
        ({**LP, "K": 3}, "K must be a struct"),
        ({**LP, "b": "text"}, "b must hold numbers, not text"),
        ({**LP, "K": {"l": "3"}}, "K.l must hold numbers"),
    ],
)
def test_nothing_is_guessed(variables, cause, load_variables):
    with pytest.raises(ps.InputError, match=cause):
        load_variables(variables)
