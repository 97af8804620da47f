"""``pysosdt solve``."""

import json
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import pysosdt as ps
from tests.files.samples import DATA, disk_with_room_for, folder_of_plain_user

REAL, DIAG, BAD = DATA / "real_v7.mat", DATA / "diag_v7.mat", DATA / "bad_nan.mat"


def names_in(folder="."):
    return [path.name for path in Path(folder).iterdir()]


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_table_and_summary(cli):
    done = cli("solve", REAL)
    lines = done.out.splitlines()
    summary = dict(line.rsplit(maxsplit=1) for line in lines[-6:])
    numbered = [int(line.split()[0]) for line in lines if line.split()[0].isdigit()]
    assert (done.status, done.err, summary["status"]) == (0, "", "optimal")
    assert float(summary["objective"]) == pytest.approx(29, rel=1e-7)
    assert numbered == list(range(int(summary["iterations"]) + 1))
    assert cli("solve", REAL, "-q").out.splitlines()[:-1] == lines[-6:-1]


@pytest.mark.parametrize("options", [[], ["-v"]])
def test_json_is_alone_on_stdout(options, cli):
    done = cli("solve", REAL, "--json", *options)
    record = strict_json(done.out)
    assert (done.status, record["status"], record["file"]) == (0, "optimal", str(REAL))
    assert record["objective"] == pytest.approx(29, rel=1e-7)
    assert isinstance(record["iterations"], int) and record["seconds"] > 0
    assert ("dual objective" in done.err) if options else done.err == ""


@pytest.mark.parametrize(
    ("b", "c", "status"), [(-1, [1, 1, 1], "primal_infeasible"), (1, [1, 1, -1], "dual_infeasible")]
)
def test_infeasible_is_a_verdict(b, c, status, cli):
    ps.save_problem("p.mat", ps.Problem([[1, 1, 0]], [b], c, {"l": 3}))
    done = cli("solve", "p.mat", "--json", "-o", "r.mat")
    record, info = strict_json(done.out), scipy.io.loadmat("r.mat", simplify_cells=True)["info"]
    assert (done.status, record["status"], record["objective"]) == (0, status, None)
    assert (info["pinf"], info["dinf"]) == (b < 0, b > 0)


@pytest.mark.parametrize(
    ("option", "status"), [("--max-iterations=1", "iteration_limit"), ("--time-limit=0", "time_limit")]
)
def test_no_verdict(option, status, cli):
    done = cli("solve", REAL, "--json", option)
    assert (done.status, strict_json(done.out)["status"]) == (1, status)


def test_tolerance(cli):
    loose, tight = (strict_json(cli("solve", REAL, "--json", "--tol", tol).out) for tol in (1e-3, 1e-9))
    assert tight["error"] <= 1e-9 < loose["error"] <= 1e-3


def test_result_file_in_octave(cli, run_octave):
    assert cli("solve", DIAG, "-o", "r.mat").status == 0
    code = """
        load(getenv('PROBLEM')); load r.mat;
        assert(status, 'optimal'); assert(objective, 6, 1e-6); assert(info.numerr, 0);
        assert(A * x, double(b), 1e-6); assert(double(b)' * y, 6, 1e-6);
        C = K.diag{3}; assert(diag(C * info.X{3} * C'), x(6:7), 1e-6);"""
    assert run_octave(code, PROBLEM=DIAG) == ""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([BAD], "bad_nan.mat: A contains NaN"),
        (["absent.mat", "--json"], "absent.mat: cannot read it"),
        (["two\nlines"], r"two\nlines"),
        ([], "FILE"),
        ([REAL, "--tol", "nan"], "--tol: must be a number >= 0"),
        ([REAL, "--max-iterations", "2.5"], "must be a whole number"),
        ([REAL, "--jobs", "0"], "must be a whole number >= 1"),
        ([REAL, "--jso"], "unrecognized"),
        ([REAL, "-o", "absent/r.mat"], "absent/r.mat: cannot write it"),
        ([REAL, "-o", "."], "a folder"),
        ([REAL, "-o", "r.json"], "must end in .mat,"),
        ([REAL, DIAG, "-o", "r.mat"], "must name a folder"),
        ([REAL, REAL, "-o", "out"], "different names"),
    ],
)
def test_bad_input_is_one_line_before_any_solve(arguments, cause, cli):
    done = cli("solve", *arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err
    assert not names_in()


def test_the_input_is_never_replaced(cli):
    for name in ("p", "p.result.mat"):
        shutil.copyfile(REAL, name)
    Path("link.mat").symlink_to("p")
    for arguments in (["p", "-o", "link.mat"], ["p", "p.result.mat", "-o", "."]):
        assert "would be lost" in cli("solve", *arguments).err
    assert Path("p").read_bytes() == Path("p.result.mat").read_bytes() == REAL.read_bytes()


def test_read_only_folder_is_reported_before_the_solve(cli):
    assert cli("solve", REAL, "-o", "r.mat").status == 0  # imports all, which a plain user may not be let to
    with folder_of_plain_user() as folder:
        folder.chmod(0o555)
        done = cli("solve", REAL, "-o", folder / "r.mat")
    assert (done.status, done.out) == (2, "")
    assert done.err.endswith("r.mat: cannot write it: Permission denied\n")


def test_a_full_disk_still_shows_the_answer(cli):
    with disk_with_room_for(100):
        done = cli("solve", REAL, "--json", "-o", "r.mat")
    assert (done.status, strict_json(done.out)["status"], names_in()) == (2, "optimal", [])
    assert "r.mat: cannot write it" in done.err


def test_several_files_keep_their_order_and_survive_a_bad_one(cli):
    done = cli("solve", REAL, BAD, DIAG, "--json", "-o", "out")
    records = list(map(strict_json, done.out.splitlines()))
    assert [record["objective"] for record in records] == [pytest.approx(29), None, pytest.approx(6)]
    assert (done.status, records[1]["status"]) == (2, "failed")
    assert done.err == f"pysosdt: {records[1]['message']}\n"
    saved = {path.name: scipy.io.loadmat(path)["objective"].item() for path in Path("out").iterdir()}
    assert saved == pytest.approx({"real_v7.mat.result.mat": 29, "diag_v7.mat.result.mat": 6})


def test_several_files_show_progress_and_a_table(cli):
    done = cli("solve", REAL, DIAG, "--jobs=1", "--max-iterations=1")
    rows = [line.split()[:2] for line in done.out.replace(f"{DATA}/", "").splitlines()]
    assert done.status == 1
    assert rows == [
        ["[1/2]", "real_v7.mat:"],
        ["[2/2]", "diag_v7.mat:"],
        ["file", "status"],
        ["real_v7.mat", "iteration_limit"],
        ["diag_v7.mat", "iteration_limit"],
    ]


def test_one_file_into_a_folder(cli):
    assert (cli("solve", REAL, "-o", "out/").status, names_in("out")) == (0, ["real_v7.mat.result.mat"])


@pytest.mark.parametrize(("others", "first_sign"), [([], "dual objective"), ([REAL], "[1/2]")])
def test_progress_is_live_and_ctrl_c_ends_the_work(others, first_sign, start, tmp_path):
    n = 700  # a maximum cut that takes many seconds
    A = sp.csc_array((np.ones(n), (np.arange(n), np.arange(n) * (n + 1))), shape=(n, n * n))
    ps.save_problem(tmp_path / "slow.mat", ps.Problem(A, np.ones(n), np.arange(n * n) % 11 - 5, {"s": n}))
    process = start("solve", *others, "slow.mat", "--tol=0", start_new_session=True)
    assert any(first_sign in line for line in process.stdout)
    os.killpg(process.pid, signal.SIGINT)  # as the terminal does
    out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (130, "pysosdt: interrupted\n")
    assert ("real_v7.mat" in out) == bool(others)


@pytest.mark.parametrize("options", [[], ["-o", "r.mat"]])
def test_a_reader_that_leaves(options, start, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve", REAL, *options, stdout=writer)
    os.close(writer)
    assert process.communicate(timeout=60)[1] == ""
    assert (process.returncode, names_in(tmp_path)) == ((0, ["r.mat"]) if options else (141, []))
