"""The local extrema of a trigonometric series in one variable."""

import numpy as np
import scipy.fft
from numpy.polynomial import polynomial as power

# With 4 cells for each harmonic, k * omega moves by at most pi/4 from the centre of a cell,
# and (pi/4)**18 / 18! is below rounding.
_CELLS_PER_HARMONIC = 4
_TAYLOR_TERMS = 18
# Lobes next to a steep edge are some ten times narrower than the rest, so each cell is searched finely.
_PROBES_PER_CELL = 32
_NEWTON_STEPS = 6


def extrema(
    coefficients: np.ndarray, start: float = -np.pi, stop: float = np.pi
) -> tuple[np.ndarray, np.ndarray]:
    """Find the local minima and maxima of ``f(w) = real(sum_k c[k] exp(-1j k w))`` on an interval.

    Real coefficients give a cosine series, and ``a + 1j b`` gives ``sum a[k] cos(k w) + b[k] sin(k w)``.
    The cost is O(n log n).

    Parameters
    ----------
    coefficients : (n + 1,) ndarray
    start, stop : float
        In radians, with ``start <= stop``.

    Returns
    -------
    angles, values : ndarray
        Both end points and the extrema between them, in rising order of angle, and f there.

    Examples
    --------
    >>> angles, values = extrema(np.array([0.0, 0.0, 1.0]), 0.5, 2.0)
    >>> angles.round(6), values.round(6)
    (array([0.5     , 1.570796, 2.      ]), array([ 0.540302, -1.      , -0.653644]))
    """
    cells = scipy.fft.next_fast_len(_CELLS_PER_HARMONIC * len(coefficients), real=True)
    width = 2 * np.pi / cells
    first, last = round(start / width), round(stop / width)
    taylor = _taylor_series(coefficients, cells)[:, np.arange(first, last + 1) % cells]

    cell, offset = _stationary_points(taylor)
    angles = (first + cell + offset) * width
    inside = (start < angles) & (angles < stop)
    cell = np.r_[0, cell[inside], last - first]
    offset = np.r_[start / width - first, offset[inside], stop / width - last]
    return np.r_[start, angles[inside], stop], power.polyval(offset, taylor[:, cell], tensor=False)


def _taylor_series(coefficients: np.ndarray, cells: int) -> np.ndarray:
    """Column i holds the power series in x of ``f((i + x) 2 pi / cells)``."""
    rate = 2j * np.pi / cells * np.arange(len(coefficients))
    terms = np.empty((_TAYLOR_TERMS, len(coefficients)), complex)
    terms[0] = np.conj(coefficients) / 2
    terms[0, 0] *= 2
    for order in range(1, _TAYLOR_TERMS):
        terms[order] = terms[order - 1] * rate / order
    return scipy.fft.irfft(terms, cells, norm="forward")


def _stationary_points(taylor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the cell and the offset in it of each point where the slope changes sign."""
    slope = taylor[1:] * np.arange(1, _TAYLOR_TERMS)[:, None]
    probes = np.linspace(-0.5, 0.5, _PROBES_PER_CELL + 1)
    rising = slope.T @ power.polyvander(probes, len(slope) - 1).T > 0
    rising[:-1, -1] = rising[1:, 0]  # neighbours must agree on the point that they share
    cell, probe = np.nonzero(rising[:, :-1] != rising[:, 1:])

    slope, starts_rising = slope[:, cell], rising[cell, probe]
    curvature = slope[1:] * np.arange(1, len(slope))[:, None]
    low, high = probes[probe], probes[probe + 1]
    x = (low + high) / 2
    for _ in range(_NEWTON_STEPS):
        value = power.polyval(x, slope, tensor=False)
        before = (value > 0) == starts_rising
        low, high = np.where(before, x, low), np.where(before, high, x)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = x - value / power.polyval(x, curvature, tensor=False)
        x = np.where(np.isfinite(newton), np.clip(newton, low, high), (low + high) / 2)
    return cell, x
