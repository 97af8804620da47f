"""Read the minimisers from the dual of a relaxation.

If the relaxation is exact, its dual L averages over the minimisers. With a basis b, the matrices
``L(x_j b b')`` and ``L(b b')`` then have common eigenvectors, and the eigenvalues are the coordinates.
"""

from itertools import product
from typing import Any

import numpy as np

from pysosdt.polynomials import TrigPolynomial
from pysosdt.polynomials.families import Family
from pysosdt.polynomials.real import product_table, total_degree
from pysosdt.programs.minima.cell import Cell

_LIGHTEST = 1e-5  # the weight of a point, relative to the heaviest, below which it counts as noise
_MOST = 200


def atoms(cell: Cell, dual: Any, degree: Any) -> np.ndarray:
    """Return the points over which the dual of a relaxation of this degree averages, if it does."""
    if cell.periodic:
        points, weights = _symmetrised(cell, dual.points, dual.weights)
        k = np.indices(np.maximum(degree, 1)).reshape(len(degree), -1)
        return np.angle(_eigenvalues(np.exp(1j * points @ k), weights, np.exp(1j * points)))
    points = dual.points
    low, high = points.min(axis=0), points.max(axis=0)
    families = tuple(Family.on("chebyshev", a, b if b > a else a + 1) for a, b in zip(low, high, strict=True))
    basis = product_table(families, total_degree(len(low), max(degree // 2 - 1, 0)), points).T
    return _eigenvalues(basis, dual.weights, points).real


def _symmetrised(cell: Cell, points: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A program that makes use of a reflection samples only one side of it."""
    waves = [f for f in (cell.p, *cell.inequalities) if isinstance(f, TrigPolynomial)]
    changes = np.array(list(product((1, -1), repeat=cell.p.variables)))
    group = [signs for signs in changes if all(f.is_invariant(np.diag(signs)) for f in waves)]
    return np.vstack([points * signs for signs in group]), np.tile(weights, len(group))


def _eigenvalues(basis: np.ndarray, weights: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
    # L(b b') has a low rank, so its product with a few random vectors spans its range.
    rng, adjoint = np.random.default_rng(0), basis.conj().T
    for columns in (16, _MOST):
        probe = basis @ rng.normal(size=(len(adjoint), min(columns, len(adjoint))))
        reduced = basis @ np.linalg.qr(adjoint @ (weights[:, None] * probe))[0]
        masses, vectors = np.linalg.eigh(reduced.conj().T * weights @ reduced)
        kept = masses > _LIGHTEST * abs(masses).max()
        if not kept.all():
            break
    b = reduced @ (vectors[:, kept] / np.sqrt(masses[kept]))
    products = np.array([b.conj().T * (weights * x) @ b for x in coordinates.T])
    mixture = np.tensordot(rng.normal(size=len(products)), products, 1)
    common = np.linalg.eigh(mixture + mixture.conj().T)[1]
    return np.sum(common.conj() * (products @ common), axis=1).T
