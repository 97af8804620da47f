"""What we write reads back, here and elsewhere, and a failure loses nothing."""

import errno
import os
import stat

import matio
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import pysosdt as ps
from pysosdt.files import save
from tests.files.samples import DATA, assert_same, diag_problem, disk_with_room_for, folder_of_plain_user

PROBLEMS = {
    "real": ps.load_problem(DATA / "real_v7.mat"),
    "complex": ps.load_problem(DATA / "complex_v7.mat"),
    "diag": diag_problem(),
    "square": ps.Problem([[1, 2j], [np.pi, 1e-300]], [1, 2j], [1, 1], {"f": 2, "xcomplex": 1, "ycomplex": 2}),
    "zeros": ps.Problem([[0, 0, 0]], [0], [1, 1, 0], {"r": 3}),
    "no_equations": ps.Problem(np.zeros((0, 2)), [], [1, 2], {"l": 2}),
}
LP = ps.Problem([[1, 1]], [1], [1, 2], {"l": 2})
FORMATS = [("p.mat", "7"), ("p.mat", "7.3"), ("p.dat-s", "7"), ("p.mat.gz", "7")]


@pytest.mark.parametrize("version", ["7", "7.3"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_mat_round_trip(name, version, tmp_path):
    ps.save_problem(tmp_path / "p.mat", PROBLEMS[name], version=version)
    assert_same(ps.load_problem(tmp_path / "p.mat"), PROBLEMS[name])
    assert scipy.io.matlab.matfile_version(tmp_path / "p.mat")[0] == (1 if version == "7" else 2)


@pytest.mark.parametrize("version", ["7", "7.3"])
@pytest.mark.parametrize("name", ["real", "complex", "diag"])
def test_another_library_reads_it(name, version, tmp_path):
    ps.save_problem(tmp_path / "p.mat", PROBLEMS[name], version=version)
    found = matio.load_from_mat(str(tmp_path / "p.mat"))
    assert_same(ps.Problem(*(found[key] for key in "AbcK")), PROBLEMS[name])


def test_octave_reads_it_and_writes_it_back_in_each_format(run_octave, tmp_path):
    for name, problem in PROBLEMS.items():
        ps.save_problem(tmp_path / f"{name}.mat", problem)
    formats = ["-v6", "-v7", "-text", "-binary", "-hdf5"]
    code = f"""
        for name = strsplit('{" ".join(PROBLEMS)}')
            load([name{{1}} '.mat']);
            assert(issparse(A) && size(b, 2) == 1 && size(c, 2) == 1);
            assert(all(structfun(@(field) isa(field, 'double') || iscell(field), K)));
            for form = strsplit('{" ".join(formats)}')
                save(form{{1}}, [name{{1}} form{{1}}], 'A', 'b', 'c', 'K');
            end
        end"""
    assert run_octave(code) == ""
    for name, problem in PROBLEMS.items():
        for form in formats:
            assert_same(ps.load_problem(tmp_path / f"{name}{form}"), problem)


def test_too_large_for_version_7_becomes_7_3(tmp_path, monkeypatch):
    problem = ps.Problem(sp.eye_array(10, 1000), np.ones(10), np.arange(1000), {"l": 1000})
    monkeypatch.setattr(save, "_V7_LIMIT", 8000)
    ps.save_problem(tmp_path / "p.mat", problem)
    assert scipy.io.matlab.matfile_version(tmp_path / "p.mat")[0] == 2
    assert_same(ps.load_problem(tmp_path / "p.mat"), problem)


@pytest.mark.parametrize("name", ["p.dat-s", "P.SDPA.GZ"])
def test_sdpa_round_trip_keeps_every_digit(name, tmp_path):
    plain = ps.load_problem(DATA / "real_lp_psd.mat")
    problem = ps.Problem(plain.A / 3, plain.b * np.pi, plain.c * 1e-20, plain.K)
    ps.save_problem(tmp_path / name, problem)
    assert_same(ps.load_problem(tmp_path / name), problem)


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (PROBLEMS["real"], 29),
        (PROBLEMS["complex"], 2.3 - np.sqrt(0.2)),
        (PROBLEMS["diag"], 6),
        # 2 u v >= 3² + 4² at the least u + 2 v
        (ps.Problem([[0, 0, 1, 0], [0, 0, 0, 1]], [3, 4], [1, 2, 0, 0], {"r": 4}), 10),
        # t >= |3 + 4i|
        (ps.Problem([[0, 1]], [3 + 4j], [1, 0], {"q": 2, "xcomplex": 2, "ycomplex": 1}), 5),
        # the least real(conj(1 + 2i) x) for x = -3 + 4i
        (ps.Problem([[1j, 0]], [-4 - 3j], [1 + 2j, 1], {"f": 1, "l": 1, "xcomplex": 1, "ycomplex": 1}), 5),
    ],
)
def test_sdpa_keeps_the_optimum_of_other_cones(problem, optimum, tmp_path):
    ps.save_problem(tmp_path / "p.dat-s", problem)
    assert ps.solve(ps.load_problem(tmp_path / "p.dat-s")).objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(("name", "version"), FORMATS)
def test_equal_problems_give_equal_files(name, version, tmp_path):
    for prefix in "ab":
        ps.save_problem(tmp_path / (prefix + name), diag_problem(), version=version)
    assert (tmp_path / f"a{name}").read_bytes() == (tmp_path / f"b{name}").read_bytes()


@pytest.mark.parametrize(("name", "version"), FORMATS)
def test_a_full_disk_leaves_the_old_file(name, version, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(ps.InputError, match=f"{name}: cannot write it"), disk_with_room_for(100):
        ps.save_problem(tmp_path / name, PROBLEMS["real"], version=version)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "old"}


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), ps.InputError),
        (KeyboardInterrupt, KeyboardInterrupt),
    ],
)
def test_a_failure_at_the_last_moment_leaves_the_old_file(failure, seen, tmp_path, monkeypatch):
    def fail(descriptor):
        raise failure

    (tmp_path / "p.mat").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        ps.save_problem(tmp_path / "p.mat", LP)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"p.mat": "old"}


def test_read_only_file_and_folder():
    with folder_of_plain_user() as folder:
        (folder / "old.mat").write_text("old")
        (folder / "old.mat").chmod(0o444)
        with pytest.raises(ps.InputError, match=r"old\.mat: cannot write it: it is read-only"):
            ps.save_problem(folder / "old.mat", LP)
        folder.chmod(0o555)
        with pytest.raises(ps.InputError, match=r"new\.mat: cannot write it: Permission denied"):
            ps.save_problem(folder / "new.mat", LP)
        assert {path.name: path.read_text() for path in folder.iterdir()} == {"old.mat": "old"}


def test_replacing_keeps_links_and_permissions(tmp_path):
    (tmp_path / "p.mat").touch(0o600)
    (tmp_path / "link.mat").symlink_to("p.mat")
    ps.save_problem(tmp_path / "link.mat", LP)
    assert_same(ps.load_problem(tmp_path / "p.mat"), LP)
    assert stat.S_IMODE((tmp_path / "p.mat").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("name", "problem", "version", "cause"),
    [
        ("p.mat", {"A": 1}, "7", "must be a Problem"),
        ("p.mat", LP, "6", "version must be"),
        ("p.json", LP, "7", r"must end in \.mat or \.dat-s or \.sdpa, not in \.json"),
        ("p.dat-s", LP, "7.3", "asks for SDPA"),
        ("p.dat-s", PROBLEMS["no_equations"], "7", "at least one equation"),
        ("absent/p.mat", LP, "7", "No such file or directory"),
        (".", LP, "7", "it is a folder"),
        ("new/", LP, "7", "names a folder"),
    ],
)
def test_refusals_write_nothing(name, problem, version, cause, tmp_path):
    with pytest.raises(ps.InputError, match=cause):
        ps.save_problem(f"{tmp_path}/{name}", problem, version=version)
    assert not list(tmp_path.iterdir())
