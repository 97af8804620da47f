"""Each mistake is refused on the line that makes it."""

import numpy as np
import pytest

import pysosdt as ps
from pysosdt import Interval, cos
from pysosdt.polynomials import Box, combination, energy, exponential_series, matrix, norm, sum_squares

(x,) = ps.indeterminates(1)
u, v = ps.indeterminates(2)

MISTAKES = [
    ("cannot be combined", lambda P: x + cos(1)),
    ("cannot be combined", lambda P: x * u),
    ("cannot be combined", lambda P: P.require(u >= 0, cos(1, 0) >= 0)),
    ("must agree", lambda P: P.require(u >= 0, Interval(0, 1))),
    ("is empty", lambda P: Interval(2, 1)),
    ("is empty", lambda P: Interval(0, np.nan)),
    ("is empty", lambda P: P.require(x >= 0, x**2 <= -1)),
    ("no point in common", lambda P: Box((0, 1), (0, 1)) & Box((2, 3), (0, 1))),
    ("two unknowns", lambda P: P.scalar() * P.polynomial(2)),
    ("two unknowns", lambda P: P.vector(2) @ P.vector(2)),
    ("two unknowns", lambda P: P.cosine(2) ** 2),
    ("quotient by an unknown", lambda P: x / P.scalar()),
    ("different programs", lambda P: P.scalar() + ps.Program().scalar()),
    ("another program", lambda P: P.require(ps.Program().scalar() >= 0)),
    ("another program", lambda P: P.minimize(ps.Program().scalar())),
    ("another program", lambda P: P.solve()[ps.Program().scalar()]),
    ("truth value", lambda P: P.require(0 <= P.cosine(2) <= 1)),
    ("strict", lambda P: P.scalar() > 0),
    ("one comparison", lambda P: P.require(True)),
    ("one comparison", lambda P: P.require(P.cosine(2))),
    ("must be a region", lambda P: P.require(x >= 0, (0, 1))),
    ("known polynomials", lambda P: P.require(x >= 0, P.polynomial(1) >= 0)),
    ("not convex", lambda P: abs(P.cosine(2)) >= 1),
    ("not convex", lambda P: norm(P.vector(2)) >= 1),
    ("only be minimised", lambda P: P.maximize(sum_squares(P.vector(2)))),
    ("must be a scalar", lambda P: P.minimize(P.cosine(2))),
    ("must be real", lambda P: P.minimize(P.scalar(complex=True))),
    ("real values", lambda P: P.require(exponential_series(P.vector(3)) >= 0)),
    ("real values", lambda P: P.require(P.scalar(complex=True) >= 0)),
    ("real values", lambda P: P.require(P.cosine(1) >= (lambda w: np.exp(1j * w)), Interval(0, 1))),
    ("conjugate transpose", lambda P: P.require(matrix([[1, x], [0, 1]]) >> 0)),
    (">>", lambda P: matrix([[x]]) >= 0),
    ("at least that of the constraint", lambda P: P.require(u**4 >= 0, degree=2)),
    ("at least that of the constraint", lambda P: P.require(cos(2, 3) >= 0, degree=2)),
    ("one for each of 2", lambda P: P.require(cos(1, 1) >= 0, degree=(2, 2, 2))),
    ("whole frequencies", lambda P: P.require(cos(0.5, 1) >= 0)),
    ("must be bounded", lambda P: P.require(P.scalar() >= np.exp)),
    ("must be bounded", lambda P: energy(x, Interval(0, np.inf))),
    ("positive number", lambda P: P.require(x >= 0, scale=0)),
    ("finite", lambda P: x * np.nan),
    ("finite", lambda P: P.cosine(1) + np.inf),
    ("whole number", lambda P: P.polynomial(1.5)),
    ("basis must be one of", lambda P: P.polynomial(2, basis="bernstein")),
    ("basis must return", lambda P: P.require(combination(np.cos, P.vector(2)) >= 0, Interval(0, 1))),
    ("tol must be", lambda P: P.solve(tol=-1)),
    ("max_iterations must be", lambda P: P.solve(max_iterations="many")),
    ("tol must be", lambda P: P.solve(tol=np.inf)),
    ("strict", lambda P: abs(P.scalar()) < 1),
    ("no powers", lambda P: abs(P.scalar()) ** 2),
    ("no powers", lambda P: norm(P.vector(2)) ** 2),
    ("not convex", lambda P: -abs(P.scalar())),
    ("not convex", lambda P: 1 - norm(P.vector(2))),
    ("compare matrices", lambda P: P.vector((2, 2)) >> 0),
    ("two whole numbers", lambda P: matrix([[x]])[0]),
    ("matrix of polynomials", lambda P: matrix([[x * np.exp]]).derivative()),
    ("interior", lambda P: P.require(P.cosine((1, 1)) == 0, Box((1, 1), (0, 1)))),
    ("is empty", lambda P: P.require(cos(1, 1) >= 0, ~Box((-4, 4), (-4, 4)))),
    ("unbounded near 1.57", lambda P: (x + np.tan).integral(0, 3)),
    ("GB of memory", lambda P: P.vector(10**13)),
    ("GB of memory", lambda P: P.polynomial(200, 8)),
    ("GB of memory", lambda P: P.cosine((10**4,) * 3)),
    ("GB of memory", lambda P: P.polynomial(2, size=10**7)),
    ("GB of memory", lambda P: ps.indeterminates(10**7)),
    ("GB of memory", lambda P: ps.minimum(cos(1e13))),
    ("GB of memory", lambda P: (cos(1) * np.exp).integral(0, 1e14)),
    ("GB of memory", lambda P: ps.spectral_factor(np.ones(10**6))),
    ("GB of memory", lambda P: ps.interpolate_nonnegative(10**13, [0], [1])),
    ("GB of memory", lambda P: ps.interpolate_nonnegative(3, np.arange(10**6), np.ones(10**6))),
    ("must return a Program", lambda P: ps.bisect(lambda a: None, 0, 1)),
]


@pytest.mark.parametrize(("message", "mistake"), MISTAKES)
def test_mistakes_get_one_clear_line(message, mistake):
    with pytest.raises(ps.InputError, match=message) as caught:
        mistake(ps.Program())
    assert "\n" not in str(caught.value)
