"""Polynomials and affine arrays against their own values, NumPy and quadrature."""

import numpy as np
import pytest
import scipy.integrate
import scipy.sparse as sp
import sympy
from hypothesis import given
from hypothesis import strategies as st
from numpy import polynomial as npp
from numpy.testing import assert_allclose

import pysosdt as ps
from pysosdt.polynomials import (
    as_polynomial,
    combination,
    concatenate,
    cosine_series,
    exponential_series,
    matrix,
    sine_series,
    trigonometric,
)

KINDS = [npp.Polynomial, npp.Chebyshev, npp.Legendre, npp.Laguerre, npp.Hermite, npp.HermiteE]
seeds = st.integers(0, 2**32 - 1)


def random_trigonometric(random, variables):
    k = random.integers(-6, 7, (7, variables)) / 2
    c, s = random.normal(size=(2, 7)) + 1j * random.normal(size=(2, 7))
    return trigonometric(k, c, s), lambda w: c @ np.cos(k @ w) + s @ np.sin(k @ w)


@given(seeds, st.integers(1, 3))
def test_trigonometric_arithmetic_agrees_with_values(seed, variables):
    random = np.random.default_rng(seed)
    (p, f), (q, g) = random_trigonometric(random, variables), random_trigonometric(random, variables)
    w = random.uniform(-4, 4, (variables, 9))
    assert_allclose(
        (p * q - 2 * p + q.conj() ** 2 / 3)(*w), f(w) * g(w) - 2 * f(w) + g(w).conj() ** 2 / 3, atol=1e-11
    )
    step = 1e-5 * np.eye(variables)[:, [-1]]
    assert_allclose(p.derivative(axis=variables - 1)(*w), (f(w + step) - f(w - step)) / 2e-5, atol=1e-7)


@pytest.mark.parametrize("first", KINDS)
@pytest.mark.parametrize("second", [npp.Polynomial, npp.Chebyshev, npp.Laguerre])
def test_numpy_series_combine_across_bases_and_domains(first, second):
    random, x = np.random.default_rng(1), np.linspace(0, 2, 7)
    a, b = first(random.normal(size=6), domain=[-1, 3]), second(random.normal(size=4))
    p = as_polynomial(a) * b - b
    assert_allclose(p(x), a(x) * b(x) - b(x), atol=1e-10)
    assert_allclose(p.to_numpy()(x), p(x), atol=1e-10)
    assert_allclose(as_polynomial(a).derivative(2)(x), a.deriv(2)(x), atol=1e-11)
    assert as_polynomial(a).integral(0, 2) == pytest.approx(a.integ(lbnd=0)(2))
    assert_allclose((b + as_polynomial(a))(x), a(x) + b(x), atol=1e-11)


def test_integrals_over_boxes():
    x, y = ps.indeterminates(2)
    assert (x**2 * y + 1).integral((0, 3), (0, 2)) == pytest.approx(24)
    p = ps.cos(1, 2) + ps.sin(0.5, -1)
    assert p.integral((0, 1), (-1, 2)) == pytest.approx(scipy.integrate.dblquad(p, -1, 2, 0, 1)[0])


def test_long_series_match_their_definitions():
    c, w, k = np.random.default_rng(2).normal(size=300), np.linspace(-3, 3, 50), np.arange(300)
    assert_allclose(cosine_series(c, 0.5)(w), np.cos(np.outer(w, k + 0.5)) @ c, atol=1e-11)
    assert_allclose(sine_series(c)(w), np.sin(np.outer(w, k + 1)) @ c, atol=1e-11)
    assert_allclose(exponential_series(c, -7)(w), np.exp(-1j * np.outer(w, k - 7)) @ c, atol=1e-11)


def test_series_in_two_variables_are_products():
    c, k = np.random.default_rng(3).normal(size=(4, 4)), np.arange(4)
    assert cosine_series(c)(0.3, 1.1) == pytest.approx(np.cos(0.3 * k) @ c @ np.cos(1.1 * k))
    assert sine_series(c, 0)(0.3, 1.1) == pytest.approx(np.sin(0.3 * k) @ c @ np.sin(1.1 * k))


def test_cosine_and_real_polynomials_convert_exactly_at_degree_70():
    c, w = np.random.default_rng(4).normal(size=71), np.linspace(0, np.pi, 200)
    real = cosine_series(c).to_chebyshev()
    assert_allclose(real(np.cos(w)), cosine_series(c)(w), atol=1e-11)
    assert (real.to_cosine().coefficients == c).all()
    (x,) = ps.indeterminates(1)
    assert_allclose((x**70).to_cosine()(w), np.cos(w) ** 70, atol=1e-14)


def test_centred_coefficients_are_those_of_the_exponentials():
    assert_allclose((1 + 4 * ps.cos(1) + 2 * ps.sin(2)).centred(), [-1j, 2, 1, 2, 1j])


def test_affine_arrays_behave_as_their_values():
    random, program = np.random.default_rng(5), ps.Program()
    v, M = program.vector(4, complex=True), program.vector((2, 4))
    values = np.r_[1, random.normal(size=program.size)]
    A, S = random.normal(size=(3, 4)), sp.eye_array(4, k=1)

    def formulas(v, M):
        return [A @ v, S @ v, M @ A.T, (M * A[0] - v.conj())[1, ::-1], concatenate([M.T, 2, v.imag]), v.sum()]

    for unknown, known in zip(
        formulas(v, M), formulas(v._substitute(values), M._substitute(values)), strict=True
    ):
        assert_allclose(unknown._substitute(values), known, atol=1e-14)


def test_operations_on_unknown_polynomials_commute_with_substitution():
    program, (x, y) = ps.Program(), ps.indeterminates(2)
    p = program.polynomial(3, 2, basis="legendre", domain=[(0, 2), (-3, 1)])
    values = np.r_[1, np.random.default_rng(6).normal(size=program.size)]
    q = p._substitute(values)
    assert ((x - y**2) * p)(0.4, -1)._substitute(values) == pytest.approx(-0.6 * q(0.4, -1))
    slope = (q(0.4, -1 + 1e-6) - q(0.4, -1 - 1e-6)) / 2e-6
    assert p.derivative(axis=1)(0.4, -1)._substitute(values) == pytest.approx(slope)
    assert p.integral((0, 2), (-3, 1))._substitute(values) == pytest.approx(8 * q.coefficient(0, 0))


def test_curves_integrate_across_kinks_and_jumps():
    curve = ps.cos(40) * (lambda w: abs(w - 0.7) + (w > 2.1))
    parts = [(0, 0.7), (0.7, 2.1), (2.1, 3)]
    expected = sum(scipy.integrate.quad(curve, a, b, limit=200)[0] for a, b in parts)
    assert curve.integral(0, 3) == pytest.approx(expected, abs=1e-12)
    assert combination(lambda w: w[:, None] ** [0, 2], [1, 3]).integral(0, 2) == pytest.approx(10)


def test_matrix_algebra_agrees_with_values():
    P, A = matrix([[ps.cos(1), 2], [1j * ps.sin(2), 0]]), np.array([[1.0, 2], [3, 4]])
    V = P(0.3)
    assert_allclose(V, [[np.cos(0.3), 2], [1j * np.sin(0.6), 0]])
    assert_allclose((A @ P @ P.T.conj() - ps.cos(1) * P + A)(0.3), A @ V @ V.T.conj() - np.cos(0.3) * V + A)
    assert P(np.zeros((5, 3))).shape == (5, 3, 2, 2)
    assert P.trace()(0.3) == pytest.approx(np.trace(V))


def test_sympy_expressions():
    a, b = sympy.symbols("a b")
    assert as_polynomial((b - a / 3) ** 2 + sympy.sqrt(2) * b)(3, 5) == pytest.approx(16 + 5 * np.sqrt(2))
    assert as_polynomial(sympy.Poly(a**2, b, a))(3, 5) == 25
    with pytest.raises(ps.InputError, match="with as_polynomial"):
        ps.Program().scalar() + a**2
    for other in (sympy.sin(a), 1 / a, sympy.Poly(a * b, a), sympy.Integer(2), a > 0):
        with pytest.raises(ps.InputError, match="polynomial in its symbols"):
            as_polynomial(other)


def test_objects_show_only_what_users_need():
    (x,), program = ps.indeterminates(1), ps.Program()
    shared = {"conj", "known"}
    function = shared | {"real", "imag", "integral", "variables"}
    polynomial = function | {"coefficients", "exponents", "degree", "degrees", "derivative"}
    for value, names in [
        (x, polynomial | {"coefficient", "families", "to_cosine", "to_numpy"}),
        (ps.cos(1), polynomial | {"centred", "frequencies", "is_sine", "to_chebyshev"}),
        (x * np.exp, function),
        (
            program.vector(2),
            shared | {"T", "real", "imag", "ndim", "ravel", "reshape", "shape", "size", "sum"},
        ),
        (program.polynomial(1, size=2), shared | {"T", "derivative", "shape", "trace"}),
        (x >= 0, {"contains", "intervals", "variables"}),
    ]:
        assert {name for name in dir(value) if not name.startswith("_")} == names
