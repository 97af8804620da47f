"""Inputs that trouble users of other sum-of-squares packages."""

import numpy as np
import pytest

import pysosdt as ps
from pysosdt.polynomials import Box

x, y = ps.indeterminates(2)
MOTZKIN = x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1
SQUARE = Box((-2, 2), (-2, 2))
CORNERS = [[-1, -1], [-1, 1], [1, -1], [1, 1]]


def in_three_variables(s, t):
    x, y, z = ps.indeterminates(3)
    return s * x * y * z**4 - x**2 + t


@pytest.mark.parametrize(
    "build", [lambda s, t: s * x**2 - y**2, in_three_variables, lambda s, t: (s * x**2 - 1) * y**2 + t]
)
def test_never_nonnegative(build):
    program = ps.Program()
    program.require(build(program.scalar(), program.scalar()) >= 0)
    assert program.solve().status == "primal_infeasible"


def test_half_plane_with_its_multipliers():
    p = x**2 + y**2 + 3
    result = ps.minimum(p, on=x >= 2)
    assert result.tight
    assert 7 - 1e-6 <= result.value <= 7
    np.testing.assert_allclose(result.points, [[2, 0]], atol=1e-9)
    # p - 7 = (x - 2)² + y² + 4 (x - 2)
    (part,) = result.certificate.parts
    u, v = np.random.default_rng(0).normal(size=(2, 20))
    terms = [s.weight(u, v) * np.sum(s.basis(u, v) @ s.gram * s.basis(u, v), axis=1) for s in part.squares]
    np.testing.assert_allclose(terms, [(u - 2) ** 2 + v**2, 4 * (u - 2)], atol=2e-3)
    np.testing.assert_allclose(sum(terms), p(u, v) - 7, atol=1e-6)


@pytest.mark.parametrize("on", [SQUARE, (x**2 <= 4) & (y**2 <= 4), (abs(x) <= 2) & (abs(y) <= 2)])
def test_motzkin_on_a_square(on):
    result = ps.minimum(MOTZKIN, on)
    assert result.tight
    assert -1e-6 <= result.value <= 0
    np.testing.assert_allclose(result.points, CORNERS, atol=1e-9)


def test_motzkin_on_the_plane_has_no_false_bound():
    plain = ps.minimum(MOTZKIN, degree=6)
    assert (plain.value, plain.tight, plain.points.shape, plain.certificate) == (-np.inf, False, (0, 2), None)
    raised = ps.minimum(MOTZKIN)
    assert (raised.tight, raised.degree) == (True, 8)
    assert -1e-6 <= raised.value <= 0
    np.testing.assert_allclose(raised.points, CORNERS, atol=1e-9)


@pytest.mark.parametrize("on", [SQUARE, None])
def test_rosenbrock(on):
    result = ps.minimum((1 - x) ** 2 + 100 * (y - x**2) ** 2, on)
    assert result.tight
    assert -1e-6 <= result.value <= 0
    np.testing.assert_allclose(result.points, [[1, 1]], atol=1e-9)
