"""Formulas, minima and interpolation, called from Octave."""

import numpy as np
import pytest
from numpy.polynomial import polynomial

from tests.matlab.checks import error_of, flat, outputs

VARIABLES = "[x, y] = pysosdt.indeterminates(2); t = pysosdt.indeterminates(1);"


@pytest.mark.parametrize(
    ("arguments", "least", "points"),
    [
        ("'power', [1 -2 1]", 0, [[1]]),
        ("'Power', [0; 0; -2; 0; 1]", -1, [[-1], [1]]),
        ("'power', [0 0 1], 'on', [-3 -2; 1 Inf]", 1, [[1]]),
        ("'chebyshev', [0 0 0 1], 'on', [0 1]", -1, [[0.5]]),
        ("'laguerre', [0 0 1]", -1, [[2]]),
        ("'cosine', [0 1 1], 'on', [0; pi]", -9 / 8, [[np.arccos(-0.25)]]),
        ("'trigonometric', [1 1i]", -1, [[-np.pi / 2]]),  # 1 + 2 sin(w)
        ("'power', [0 -4 1; -2 0 0; 1 0 0]", -5, [[1, 2]]),
        ("'power', [0 1; -2 0], 'on', [0 1; 2 3]", 0, [[1, 2]]),
        ("'cosine', [0 -1; -2 0]", -3, [[0, 0]]),
        ("'trigonometric', [0 -1i 0; -1 0 -1; 0 1i 0]", -4, [[-np.pi / 2, 0]]),  # 2 sin(w1) - 2 cos(w2)
        ("x^2 + y.^2 + 3, 'on', x >= 2", 7, [[2, 0]]),
        ("(x - 1)^2 / 2 - -y, 'on', ~(y <= 1) & 4 >= x^2 + y^2 | y >= 3, 'degree', 2", 1, [[1, 1]]),
        ("+x + y, 'on', x^2 + y^2 == 2", -2, [[-1, -1]]),
        ("t, 'on', abs(t - 3) <= 1", 2, [[2]]),
        ("sparse(2) * t, 'on', sparse([1 2])", 2, [[1]]),
        ("-cos(x - 1) - 2 * sin(x + y + 0.5)", -3, [[1, np.pi / 2 - 1.5]]),
        ("cos(t), 'on', sin(t) >= 0.5", -(0.75**0.5), [[5 * np.pi / 6]]),
    ],
)
def test_minimum(octave, arguments, least, points):
    code = f"{VARIABLES} [value, points, info] = pysosdt.minimum({arguments})"
    value, found, info = outputs(octave, code, "value points info")
    assert value == pytest.approx(least, abs=1e-6) and info["tight"]
    np.testing.assert_allclose(np.sort(np.atleast_2d(found), axis=0), points, atol=1e-4)


def test_a_polynomial_without_a_minimum(octave):
    code = "[value, points, info] = pysosdt.minimum('power', [0 1]); count = size(points)"
    value, count, info = outputs(octave, code, "value count info")
    assert (value, flat(count).tolist(), info["tight"]) == (-np.inf, [0, 1], 0)


def test_a_long_sum_nests_no_deeper_than_octave_allows(octave):
    code = f"{VARIABLES} p = 0; for k = 1:300, p = p + t; end; value = pysosdt.minimum(p, 'on', [-1 1])"
    assert outputs(octave, code, "value")[0] == pytest.approx(-300)


def test_a_formula_displays_as_what_it_stands_for(octave):
    assert outputs(octave, f"{VARIABLES} shown = evalc('disp(2 * cos(x - y))')", "shown") == [
        "2 cos(w1 - w2)\n"
    ]


def circle_values(x, w):
    """Evaluate coefficients, of which the last axis is the degree."""
    half = np.tensordot(np.exp(-1j * np.outer(w, np.arange(x.shape[-1]))), x, (1, -1))
    return half + half.conj().mT - x[..., 0]


@pytest.mark.parametrize(
    ("options", "weight"),
    [
        ("", lambda w: 1),
        (", 'cost', [2 0.5i]", lambda w: 2 + np.sin(w)),
        (", 'cost', 2 + cos(t)", lambda w: 2 + np.cos(w)),
        (", 'cost', cos(t) <= 0.9", lambda w: 2 * np.pi * (np.cos(w) <= 0.9)),
    ],
)
def test_interpolation_on_the_circle(octave, options, weight):
    code = f"{VARIABLES} [r, info] = pysosdt.interpolate_nonnegative(5, [0.5; 2], [1 3] {options})"
    r, info = outputs(octave, code, "r info")
    assert r.shape == (1, 6) and info["status"] == "optimal"
    np.testing.assert_allclose(flat(circle_values(r[None], [0.5, 2])), [1, 3], atol=1e-6)
    w = np.linspace(-np.pi, np.pi, 40001)[:-1]
    p = flat(circle_values(r[None], w)).real
    assert p.min() > -1e-7 and np.mean(weight(w) * p) == pytest.approx(info["objective"], rel=1e-3)


@pytest.mark.parametrize("count", [1, 2])
def test_interpolation_of_matrices(octave, count):
    values = np.array([[[2, 1j], [-1j, 1]], [[1, 0.5], [0.5, 3]]])[:count]
    code = "V = cat(3, [2 1i; -1i 1], [1 0.5; 0.5 3]);"
    code += f"X = pysosdt.interpolate_nonnegative(3, 1:{count}, V(:, :, 1:{count}))"
    (X,) = outputs(octave, code, "X")
    assert X.shape == (2, 2, 4)
    np.testing.assert_allclose(circle_values(X, np.arange(count) + 1), values, atol=1e-6)


@pytest.mark.parametrize(("axis", "unit"), [("real", 1), ("imaginary", 1j)])
def test_interpolation_on_an_axis_gives_powers(octave, axis, unit):
    options = f"'axis', '{axis}', 'derivatives', [0 0 1]"
    (x,) = outputs(
        octave, f"x = pysosdt.interpolate_nonnegative(5, {unit} * [0 2 2], [1 3 0], {options})", "x"
    )
    assert x.shape == (1, 6)
    np.testing.assert_allclose(polynomial.polyval([0, 2 * unit], x[0]), [1, 3], atol=1e-6)
    assert abs(polynomial.polyval(2 * unit, polynomial.polyder(x[0]))) < 1e-5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("minimum([1 2 3])", "or a basis and coefficients"),
        ("minimum([1 2 3], 'on', [0 1])", "or a basis and coefficients"),
        ("minimum(x, [0 1])", "or a basis and coefficients"),
        ("minimum('cosine')", "coefficients are missing"),
        ("minimum('taylor', 1:3)", "basis must be one of"),
        ("minimum('trigonometric', [1i 1])", "must be real"),
        ("minimum('trigonometric', eye(2))", "odd sides"),
        ("minimum('power', 1:3, 'on', 1:3)", "rows [start, stop]"),
        ("minimum(x >= 0)", "must be a polynomial"),
        ("minimum(x, 'on', x > 0)", "strict inequalities"),
        ("minimum(x, 'on', x & y)", "& does not apply"),
        ("minimum(cos(x * y))", "linear combination"),
        ("minimum(x + cos(x))", "cannot be combined"),
        ("indeterminates(0)", "count must be a whole number >= 1"),
        ("interpolate_nonnegative(3, [0 1], [1 -1])", "values(2) is not"),
        ("interpolate_nonnegative(3, 0, {1, [1 2]})", "values must be a rectangular array"),
        ("interpolate_nonnegative(3, [0 1], [1 2 3])", "for each of 2 angles"),
    ],
)
def test_bad_input_is_named(octave, call, words):
    identifier, message = error_of(octave, f"{VARIABLES} pysosdt.{call}")
    assert identifier == "pysosdt:input" and words in message
