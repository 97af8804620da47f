"""The sample files, and what the tests of files and of the command line share."""

import codecs
import json
import os
import resource
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import pysosdt as ps

DATA = Path(__file__).parent / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())
ROOT = Path(__file__).parents[2]
GOOD = [name for name, value in EXPECTED.items() if value != "error"]
# Text as editors and systems save it.
SAVED = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
}


def assert_same(found, wanted):
    assert list(found.K) == list(wanted.K)
    np.testing.assert_equal(dict(found.K), dict(wanted.K))
    np.testing.assert_array_equal(found.A.toarray(), wanted.A.toarray())
    np.testing.assert_array_equal(found.b, wanted.b)
    np.testing.assert_array_equal(found.c, wanted.c)


def diag_problem():
    """What data/write_diag.m states. X1 = 1, X2 = 2 and trace(X3) = 3 leave the optimum 1 + 2 + 3 = 6."""
    C = np.array([[1.0], [2.0]])
    K = {"l": 1, "diag": [C, C, [[1, 1j], [1, -1j]]], "diagcost": [[[1]], [[1]], [[1, 0], [0, 1]]]}
    A = [[1, 1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 1, 1]]
    return ps.Problem(A, [1, 8, 6], [5, 0, 0, 0, 0, 0, 0], K)


@contextmanager
def disk_with_room_for(size):
    """Make the system refuse to write more than `size` bytes to a file."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def folder_of_plain_user():
    """Yield a new folder whose permissions count. Root ignores them, so it acts as nobody meanwhile."""
    is_root = os.geteuid() == 0
    if is_root:
        os.setresuid(65534, 65534, 0)
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)
    finally:
        if is_root:
            os.setresuid(0, 0, 0)
