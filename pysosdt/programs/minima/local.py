"""Local search: it finds the points, and the relaxation says whether they are the lowest."""

import numpy as np
import scipy.optimize
import scipy.spatial

from pysosdt.polynomials import Polynomial
from pysosdt.polynomials.regions import split_equations
from pysosdt.programs.minima.accuracy import rounding, term_sum
from pysosdt.programs.minima.cell import Cell

FEASIBLE = 1e-12  # the violation that a returned point may have
_SAMPLES = 2000
_FAR = 1e9  # where a descent on an unbounded region is given up


def starts(cell: Cell, count: int) -> np.ndarray:
    """Return up to `count` promising points: samples that lie below their neighbours, lowest first."""
    rng, shape = np.random.default_rng(0), (_SAMPLES if count > 4 else _SAMPLES // 8, len(cell.box))
    low, high = cell.box.T
    # An open side is sampled at every scale from 0.1 to 100.
    free = np.clip(0, low, high) + rng.normal(size=shape) * 10 ** rng.uniform(-1, 2, (shape[0], 1))
    points = np.where(np.isfinite(high - low), low + (high - low) * rng.random(shape), np.clip(free, low, high))
    points = np.unique(points, axis=0)
    violation = cell.violation(points)
    points = points[np.lexsort([cell.p(*points.T), violation])]
    neighbours = scipy.spatial.KDTree(points).query(points, np.arange(1, 2 * len(low) + 4))[1]
    valleys = neighbours.min(axis=1) == np.arange(len(points))
    return points[valleys][:count]


def descend(cell: Cell, points: np.ndarray) -> np.ndarray:
    """Move each point to a local minimum. Leave out those that end outside the cell."""
    # Two opposite inequalities would defeat the solver, so they go as one equation.
    kinds = zip(("eq", "ineq"), split_equations(cell.inequalities), strict=True)
    p, constraints = _Smooth(cell.p), [_Smooth(g, kind) for kind, each in kinds for g in each if g.degree]
    found = np.array([_descend(cell, p, constraints, x) for x in points if np.isfinite(x).all()])
    found = found.reshape(-1, cell.p.variables)
    return cell.wrapped(found[cell.violation(found) <= FEASIBLE])


class _Smooth:
    """A polynomial and its gradient, at one point. A constraint has a `kind`, as in SciPy."""

    def __init__(self, p: Polynomial, kind: str = "") -> None:
        self.p, self.kind = p, kind
        self.slopes = [p.derivative(axis=axis) for axis in range(p.variables)]

    def value(self, x: np.ndarray) -> float:
        return float(self.p.sample(x[None])[0, 0])

    def gradient(self, x: np.ndarray) -> np.ndarray:
        return np.array([slope.sample(x[None])[0, 0] for slope in self.slopes])

    def size(self, x: np.ndarray, step: np.ndarray) -> float:
        """How much it may change within a step."""
        around = x + np.vstack([np.diag(step), -np.diag(step)])
        return float(abs(self.p(*around.T) - self.value(x)).max()) or 1.0


def _descend(cell: Cell, p: _Smooth, constraints: list[_Smooth], x: np.ndarray) -> np.ndarray:
    limits = np.clip(cell.box, -_FAR, _FAR) if not cell.periodic else np.tile([-_FAR, _FAR], (len(x), 1))
    x = np.clip(x, *limits.T)
    width = np.minimum(np.diff(cell.box).ravel(), np.inf if cell.periodic else 2 + 2 * abs(x))
    step = np.where(width > 0, width, 1) / (2 * max(cell.p.degree, 1))
    # The second run starts afresh on a finer scale, which gains the last digits.
    for scale in (step, 1e-3 * step):
        x = _restored(constraints, _slsqp(p, constraints, x, scale, limits))
    return x


def _slsqp(p: _Smooth, constraints: list[_Smooth], x: np.ndarray, step: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Minimise over u, at ``x + step u``, with each function scaled to change by about 1 per unit."""

    def scaled(f: _Smooth, offset: float = 0) -> dict:
        size = f.size(x, step)
        return {
            "fun": lambda u: (f.value(x + step * u) - offset) / size,
            "jac": lambda u: f.gradient(x + step * u) * step / size,
        }

    noise = float(rounding(p.p, x[None])[0]) / p.size(x, step) / (4 * sum(p.p.degrees) + 8)
    u = scipy.optimize.minimize(
        x0=np.zeros(len(x)),
        method="SLSQP",
        bounds=(limits - x[:, None]) / step[:, None],
        constraints=[{"type": g.kind, **scaled(g)} for g in constraints],
        options={"ftol": max(noise, 1e-14), "maxiter": 100},
        **scaled(p, p.value(x)),
    ).x
    return np.clip(x + step * u, *limits.T) if np.isfinite(u).all() else x


def _restored(constraints: list[_Smooth], x: np.ndarray) -> np.ndarray:
    """Take Newton steps onto the constraints that x breaks."""
    for _ in range(8):
        broken = [g for g in constraints if g.value(x) < 0 or g.kind == "eq"]
        if not broken:
            break
        wanted = [2e-16 * term_sum(g.p, x[None])[0] - g.value(x) for g in broken]
        jacobian = np.array([g.gradient(x) for g in broken])
        if not np.isfinite(jacobian.sum() + sum(wanted)):
            break
        x = np.clip(x + np.linalg.lstsq(jacobian, np.array(wanted))[0], -_FAR, _FAR)
    return x
