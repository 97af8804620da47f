"""Small files that ask for too much are refused, in a process with caps on memory and CPU time."""

import gzip
import json
import os
import re
import struct
import subprocess
import sys
import zlib

import h5py
import numpy as np
import pytest
import scipy.sparse as sp

import pysosdt as ps
from tests.files.fuzz import SAMPLES
from tests.files.samples import DATA, ROOT, assert_same
from tests.work import work_of

LOAD_UNDER_CAPS = """
import json, pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
import pysosdt as ps
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        print(json.dumps([path.name, repr(ps.load_problem(path))]))
    except ps.InputError as error:
        print(json.dumps([path.name, str(error)]))
"""
ONE_THREAD = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each thread takes address space
MAT_HEADER = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
MEMORY = "needs about .* GB of memory"


def text(**records):
    """An LP in Octave's text format, with some records replaced."""
    one = "scalar\n1"
    records = {"A": one, "b": one, "c": one, "K": cones("l", one), **records}
    return "".join(f"# name: {name}\n# type: {body}\n" for name, body in records.items()).encode()


def cones(field, body):
    return f"scalar struct\n# ndims: 2\n1 1\n# length: 1\n# name: {field}\n# type: {body}"


def sparse_zeros(rows, columns):
    return f"sparse matrix\n# nnz: 0\n# rows: {rows}\n# columns: {columns}"


def element(code, content):
    return struct.pack("<II", code, len(content)) + content + bytes(-len(content) % 8)


def array(array_class, shape, name, body):
    head = element(6, struct.pack("<II", array_class, 0)) + element(5, struct.pack("<ii", *shape))
    return element(14, head + element(1, name) + body)


def nested_mat(path):
    value = array(6, (1, 1), b"", element(9, bytes(8)))
    for name in [b""] * 999 + [b"s"]:
        value = array(2, (1, 1), name, element(5, struct.pack("<i", 2)) + element(1, b"s\0") + value)
    path.write_bytes(MAT_HEADER + value)


def with_c(packed):
    """A MAT v7 file in which these bytes replace c."""
    return (DATA / "real_v7.mat").read_bytes() + struct.pack("<II", 15, len(packed)) + packed


def edited_hdf5(edit):
    def write(path):
        path.write_bytes((DATA / "real_v73_h5py.mat").read_bytes())
        with h5py.File(path, "r+") as file:
            del file["c"]
            edit(file)

    return write


def cycle(file):
    group = file.create_group("s")
    for k in range(30):
        group[f"s{k}"] = group


BINARY_STRUCT = b"\1\0\0\0s" + bytes(5) + b"\xff\x0d\0\0\0scalar struct\1\0\0\0"
CASES = {
    "SDPA block": (b"1\n1\n1000000000\n1\n1 1 1 1 1\n", MEMORY),
    "SDPA diagonal block": (b"1\n1\n-1000000000\n1\n1 1 1 1 1\n", MEMORY),
    "SDPA constraints": (b"1000000000\n1\n2\n1\n1 1 1 1 1\n", "cut short"),
    "SDPA blocks": (b"1\n1000000000\n2\n1\n1 1 1 1 1\n", "cut short"),
    "K.s": (text(K=cones("s", "scalar\n1e6")), "K adds up to 1000000000000|" + MEMORY),
    "sparse A": (text(A=sparse_zeros(10**12, 1), c="scalar\n0", K=cones("s", "scalar\n1e6")), MEMORY),
    "sparse c": (text(c=sparse_zeros(10**9, 1)), MEMORY),
    "sparse K.diag": (text(K=cones("diag", sparse_zeros(10**5, 10**5))), MEMORY),
    "range": (text(c="range\n1 1e12 1"), MEMORY),
    "text matrix": (text(c="matrix\n# rows: 1000000000\n# columns: 1\n1"), "calls for 1000000000"),
    "text cell": (text(x="cell\n# rows: 1000000000\n# columns: 1000000000"), "cut short"),
    "MAT v4 matrix": (struct.pack("<5I", 0, 10**9, 10**9, 0, 2) + b"A\0", "cut short"),
    "MAT v7 matrix": (with_c(zlib.compress(array(6, (10**9, 1), b"c", element(9, bytes(8))))), MEMORY),
    "MAT v7 padding": (with_c(zlib.compress(array(6, (19, 1), b"c", bytes(10**6)))), "longer than"),
    "HDF5 matrix": (edited_hdf5(lambda file: file.create_dataset("c", (1, 10**9), float)), MEMORY),
    "HDF5 cycle": (edited_hdf5(cycle), "could hold itself"),
    "gzip without end": (gzip.compress(bytes(2**22)) * 2500, "unpack it with gunzip"),
    "gzip of that": (gzip.compress(gzip.compress(bytes(2**22)) * 2500), "unpack it with gunzip"),
    "nested text": (text(s=cones("s", "") * 1000 + "scalar\n1"), "nested over 100 deep"),
    "nested binary": (b"Octave-1-L\0" + BINARY_STRUCT * 1000, "nested over 100 deep"),
    "nested MAT": (nested_mat, "has no A, b, c, K"),
    "nested HDF5": (edited_hdf5(lambda file: file.create_group("/".join("s" * 1000))), "has no c"),
}


def python(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, env=ONE_THREAD, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    for name, (content, _) in CASES.items():
        if callable(content):
            content(folder / name)
        else:
            (folder / name).write_bytes(content)
    return dict(map(json.loads, python("-c", LOAD_UNDER_CAPS, folder)))


@pytest.mark.parametrize("name", CASES)
def test_refused(name, messages):
    assert re.search(CASES[name][1], messages[name]), messages[name]


@pytest.mark.parametrize("form", ["v7", "v7.3", "SDPA", "Octave text"])
def test_ten_times_the_problem_is_ten_times_the_work(form, tmp_path):
    path, work = tmp_path / ("p.dat-s" if form == "SDPA" else "p.mat"), []
    for m in (1, 1000, 10_000):  # the first takes the imports; each equation has a block of order 2
        if form == "Octave text":
            entries = "\n".join(f"{k} {k} 1" for k in range(1, m + 1))
            A = f"sparse matrix\n# nnz: {m}\n# rows: {m}\n# columns: {4 * m}\n{entries}"
            K = cones("s", f"matrix\n# rows: 1\n# columns: {m}\n{'2 ' * m}")
            path.write_bytes(text(A=A, b="scalar\n0", c="scalar\n0", K=K))
        else:
            problem = ps.Problem(sp.eye_array(m, 4 * m), np.ones(m), np.ones(4 * m), {"s": [2] * m})
            ps.save_problem(path, problem, version="7.3" if form == "v7.3" else "7")
        work.append(work_of(ps.load_problem, path))
    assert (work[2] <= 12 * work[1]).all()


def test_unrelated_variables_are_not_unpacked(tmp_path):
    huge = zlib.compress(array(6, (10**9, 10**9), b"junk", element(9, bytes(8))))
    (tmp_path / "p.mat").write_bytes(with_c(huge))
    assert_same(ps.load_problem(tmp_path / "p.mat"), ps.load_problem(DATA / "real_v7.mat"))


def test_no_file_runs_code(tmp_path):
    mark = tmp_path / "mark"
    handle = f"function handle\n@<anonymous>\n@() 1; fclose(fopen('{mark}', 'w'))"
    (tmp_path / "beside.mat").write_bytes(text(f=handle))
    assert ps.load_problem(tmp_path / "beside.mat").A.shape == (1, 1)
    for content in [
        text(b=handle),
        text(b=f"scalar\nopen('{mark}','w')"),
        f"cbuiltins\nopen\n(V{mark}\nVw\ntR.".encode(),  # a pickle
    ]:
        (tmp_path / "p.mat").write_bytes(content)
        with pytest.raises(ps.InputError):
            ps.load_problem(tmp_path / "p.mat")
    assert not mark.exists()


def test_mutated_samples_give_a_problem_or_an_input_error():
    counts = [line.split() for line in python("-m", "tests.files.fuzz", "100")[1:]]
    assert [words[0] for words in counts] == SAMPLES
    assert all(int(loaded) and int(refused) for _, loaded, _, refused, _ in counts)
