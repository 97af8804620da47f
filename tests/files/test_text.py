"""The text formats as people type and save them."""

import numpy as np
import pytest

import pysosdt as ps
from tests.files.samples import DATA, SAVED, assert_same

SDPA = "1\n2\n2 -1\n5\n0 1 1 2 3\n1 1 1 1 4\n1 2 1 1 6\n"


@pytest.fixture
def load(tmp_path):
    def load(data):
        (tmp_path / "p").write_bytes(data)
        return ps.load_problem(tmp_path / "p")

    return load


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(
    "name",
    ["sdpa_comments.dat-s", "sdpa_braces.dat-s", "complex_octave_text.mat", "real_octave_text_range.mat"],
)
def test_saved_another_way(name, way, load):
    text = f"{'*' if 'sdpa' in name else '#'} Müller's café, 5 €\n{(DATA / name).read_text()}"
    assert_same(load(SAVED[way](text)), ps.load_problem(DATA / name))


def test_sdpa_signs_order_and_repeated_entries(load):
    problem = load(f"{SDPA}1 1 1 1 0.5\n".encode())
    assert dict(problem.K) == {"l": 1, "s": (2,)}
    np.testing.assert_array_equal(problem.A.toarray(), [[6, 4.5, 0, 0, 0]])
    np.testing.assert_array_equal(problem.b, [5])
    np.testing.assert_array_equal(problem.c, [0, 0, -3, -3, 0])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2 -1", "2 0", "line 3 .* other than 0"),
        ("2 -1", "2 -1 4", "line 3 .* expected 2 numbers"),
        ("\n5\n", "\n5,5\n", "line 4 .* expected 1 number"),
        ("1 1 1 1 4", "1 1 1 1 4,5", "line 6 .* five finite numbers"),
        ("1 1 1 1 4", "1 1 1 1 nan", "line 6 .* finite"),
        ("1 1 1 1 4", "2 1 1 1 4", "line 6 .* matrix number"),
        ("1 1 1 1 4", "1 3 1 1 4", "line 6 .* block number"),
        ("1 1 1 1 4", "1 1 1.5 1 4", "line 6 .* whole numbers"),
        ("2 -1", "-2 -1", "line 5 .* off the diagonal"),
        (SDPA[11:], "", "cut short"),
    ],
)
def test_sdpa_errors_name_the_line(old, new, cause, load):
    with pytest.raises(ps.InputError, match=cause):
        load(SDPA.replace(old, new).encode())
