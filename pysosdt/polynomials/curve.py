"""Functions of one variable that are affine in the unknowns, but need not be polynomials."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pysosdt.errors import InputError
from pysosdt.polynomials.affine import as_affine, from_samples
from pysosdt.polynomials.expression import Expression, common_owner
from pysosdt.polynomials.polynomial import Polynomial, as_points
from pysosdt.polynomials.resolution import quadrature
from pysosdt.polynomials.series import cos
from pysosdt.polynomials.trig import TrigPolynomial
from pysosdt.transforms.checks import as_count, as_numbers, as_real

Table = Callable[[np.ndarray], np.ndarray]  # takes (q,) points to (k, q) values


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Expression):
    """A piecewise smooth function of one variable, known or affine in the unknowns.

    One arises where a polynomial or an unknown meets a Python function, or from `combination`.

    Examples
    --------
    >>> import numpy as np
    >>> from pysosdt import cos
    >>> curve = cos(1) * np.exp
    >>> round(float(curve.integral(0, np.pi)), 6)
    -12.070346
    """

    _rank = 2
    values: Table  # a row for each of the columns
    used: np.ndarray
    owner: object
    bandwidth: float  # the highest frequency of the trigonometric polynomials inside
    probes: tuple[Table, ...]  # the curve is smooth where these are; empty if the bandwidth tells all
    cosine_degree: int | None  # its degree, if it is a cosine polynomial

    @property
    def columns(self) -> np.ndarray:
        """The entries of ``(1, unknowns)`` that the curve uses."""
        return self.used

    @property
    def variables(self) -> int:
        """The number of variables, which is 1."""
        return 1

    @property
    def real(self) -> "Curve":
        """The real part."""
        return replace(self, values=lambda w: self.values(w).real)

    @property
    def imag(self) -> "Curve":
        """The imaginary part."""
        return replace(self, values=lambda w: self.values(w).imag)

    def conj(self) -> "Curve":
        """Return the complex conjugate."""
        return replace(self, values=lambda w: self.values(w).conj())

    def substitute(self, values: np.ndarray) -> "Curve":
        """Return the known curve that results where ``(1, unknowns)`` equals `values`."""
        row = values[None, self.used]
        return replace(self, values=lambda w: row @ self.values(w), used=self.used[:1], owner=None)

    def sample(self, points: np.ndarray) -> np.ndarray:
        """Return the values at (q, 1) points, with a row for each of the `columns`."""
        return self.values(points[:, 0])

    def __call__(self, w: Any) -> Any:
        """Evaluate at a number or an array."""
        points, shape = as_points((w,), 1)
        return self._result(self.sample(points), shape)

    def integral(self, start: float, stop: float) -> Any:
        """Integrate from `start` to `stop`."""
        start, stop = as_real([start, stop], "the limits")
        w, weights = quadrature(min(start, stop), max(start, stop), self.bandwidth, self.probes)
        return self._result(self.values(w) @ weights[:, None] * np.sign(stop - start), ())

    def __repr__(self) -> str:
        return f"<{'known' if self.known else 'unknown'} curve>"

    def _result(self, samples: np.ndarray, shape: tuple[int, ...]) -> Any:
        if self.known:
            return samples.reshape(shape)[()]
        return from_samples(samples, self.used, shape, self.owner)

    def _lift(self, other: Any) -> "Curve":
        return as_curve(other)

    def _add(self, other: "Curve") -> "Curve":
        used = np.union1d(self.used, other.used)
        left, right = np.searchsorted(used, self.used), np.searchsorted(used, other.used)

        def values(w: np.ndarray) -> np.ndarray:
            first, second = self.values(w), other.values(w)
            total = np.zeros((len(used), len(w)), np.result_type(first, second))
            total[left] = first
            total[right] += second
            return total

        degrees = self.cosine_degree, other.cosine_degree
        degree = None if degrees[0] is None or degrees[1] is None else max(degrees[0], degrees[1])
        probes = tuple(dict.fromkeys(self.probes + other.probes))
        return Curve(
            values, used, common_owner(self, other), max(self.bandwidth, other.bandwidth), probes, degree
        )

    def _multiply(self, known: "Curve") -> "Curve":
        degrees = self.cosine_degree, known.cosine_degree
        degree = None if degrees[0] is None or degrees[1] is None else degrees[0] + degrees[1]
        # A factor multiplies the terms that have probes, and stands alone beside those that have none.
        products = (_times(probe, known.values) for probe in self.probes) if known.probes else self.probes
        probes = (*products, *known.probes)
        bandwidth = self.bandwidth + known.bandwidth
        return Curve(_times(self.values, known.values), self.used, self.owner, bandwidth, probes, degree)


def _times(table: Table, factor: Table) -> Table:
    return lambda w: table(w) * factor(w)


def as_curve(value: Any) -> Curve:
    """Accept a curve, a polynomial in one variable, or a known or unknown scalar."""
    if isinstance(value, Curve):
        return value
    p = value if isinstance(value, Polynomial) else cos(0).constant(value)
    if p.variables != 1:
        raise InputError(f"a function combines with polynomials in one variable, not in {p.variables}")

    def values(w: np.ndarray) -> np.ndarray:
        return p.sample(w[:, None])

    if not isinstance(p, TrigPolynomial):
        return Curve(values, p.columns, p.owner, 0, (lambda w: p.table(w[:, None]),), None)
    is_cosine = not (p.is_sine.any() or (p.exponents % 1).any())
    return Curve(values, p.columns, p.owner, p.degree, (), p.degree if is_cosine else None)


def called(function: Callable[[Any], Any], points: np.ndarray, name: str, noun: str = "point") -> np.ndarray:
    """Return the values of a user's function, which may take arrays or only one number at a time."""
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(function(points.copy()))
        except (TypeError, ValueError):
            values = None
        if values is None or values.shape != points.shape:
            values = np.asarray([function(point) for point in points])
    if values.dtype.kind not in "biufc" or values.size != points.size:
        raise InputError(f"{name} must return one number for each {noun}")
    return values.astype(np.result_type(values.dtype, float)).ravel()


def known_curve(function: Callable[[np.ndarray], Any], name: str = "a function") -> Curve:
    """Wrap a Python function."""

    def values(w: np.ndarray) -> np.ndarray:
        return as_numbers(called(function, w, name), f"the values of {name}")[None]

    return Curve(values, np.zeros(1, int), None, 0, (values,), None)


def combination(basis: Callable[[np.ndarray], Any], coefficients: Any, degree: int | None = None) -> Curve:
    """Return the function ``basis(w) @ coefficients``, for a basis of your own.

    Parameters
    ----------
    basis : callable
        Takes q points and returns a (q, k) matrix.
    coefficients : (k,) array_like or Affine
    degree : int, optional
        States that each column is a cosine polynomial of at most this degree. Constraints then take
        the exact form of that degree.

    Examples
    --------
    >>> import numpy as np
    >>> from pysosdt.polynomials import combination
    >>> curve = combination(lambda w: np.cos(w)[:, None] ** [0, 1, 2], [1, 0, 2], degree=2)
    >>> float(curve(0))
    3.0
    """
    c = as_affine(coefficients, "coefficients")
    if not callable(basis) or c.ndim != 1:
        raise InputError("combination needs a function that returns a matrix, and a vector of coefficients")

    def table(w: np.ndarray) -> np.ndarray:
        matrix = as_numbers(basis(w.copy()), "the values of basis")
        if matrix.shape != (len(w), c.size):
            raise InputError(f"basis must return a {len(w)} by {c.size} matrix here, not {matrix.shape}")
        return matrix.T

    def values(w: np.ndarray) -> np.ndarray:
        return c.sample(table(w))

    return Curve(
        values, c.columns, c.owner, 0, (table,), None if degree is None else as_count(degree, "degree")
    )
