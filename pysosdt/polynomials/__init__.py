"""Polynomials, regions, and what it takes for one to be nonnegative on the other."""

from pysosdt.polynomials.affine import Affine, concatenate
from pysosdt.polynomials.costs import energy, norm, sum_squares
from pysosdt.polynomials.curve import Curve, combination
from pysosdt.polynomials.half_line import half_line_factor
from pysosdt.polynomials.matrices import PolynomialMatrix, matrix
from pysosdt.polynomials.polynomial import Polynomial
from pysosdt.polynomials.real import RealPolynomial, as_polynomial, indeterminates
from pysosdt.polynomials.regions import Box, Interval, Region
from pysosdt.polynomials.series import cos, cosine_series, exponential_series, sin, sine_series, trigonometric
from pysosdt.polynomials.spectral import spectral_factor
from pysosdt.polynomials.trig import TrigPolynomial

__all__ = [
    "Affine",
    "Box",
    "Curve",
    "Interval",
    "Polynomial",
    "PolynomialMatrix",
    "RealPolynomial",
    "Region",
    "TrigPolynomial",
    "as_polynomial",
    "combination",
    "concatenate",
    "cos",
    "cosine_series",
    "energy",
    "exponential_series",
    "half_line_factor",
    "indeterminates",
    "matrix",
    "norm",
    "sin",
    "sine_series",
    "spectral_factor",
    "sum_squares",
    "trigonometric",
]
