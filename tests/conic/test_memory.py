"""What cannot fit is refused before it is allocated. Each case runs under a cap on memory."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource
import numpy as np, scipy.sparse as sp, pysosdt as ps
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
n = 10**5
try:
    {}
except ps.InputError as error:
    print(error)
"""
CASES = {
    "A needs about 1.6e+04 GB": "ps.Problem(sp.csr_array((1, 10**12)), [1], [1], {'s': [10**6]})",
    "c needs about 1.6e+04 GB": "ps.Problem([[1]], [1], sp.csr_array((1, 10**12)), {'s': [10**6]})",
    "entries in its cones needs": "ps.solve(ps.Problem([[1]], [1], [1], {'diag': [np.ones((1, n))]}))",
    "Newton system on 100000 equations needs": (
        "ps.solve(ps.Problem(sp.eye_array(n), np.ones(n), np.ones(n), {'diag': [np.ones((n, 2))]}))"
    ),
    "expanding K.diag{1} needs": "ps.expand_diag(ps.Problem([[1]], [1], [1], {'diag': [np.ones((1, n))]}))",
}


@pytest.mark.parametrize("message", CASES)
def test_refused_with_the_size_and_a_way_out(message):
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT.format(CASES[message])], capture_output=True, text=True, timeout=60
    )
    assert message in run.stdout, run.stderr
    assert "but there is 4 GB" in run.stdout
    assert "or use a larger machine" in run.stdout
