"""Points that show the shape of a region in several variables."""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from pysosdt.polynomials.polynomial import Polynomial

_ROUNDS = 30
_HALVINGS = 12


def outside_mass(entries: Sequence[Polynomial], least: float) -> float:
    """Return the mass off the region. Only a polynomial whose shape is unknown can be far larger there."""
    shaped = (p.with_terms(p.exponents, p.coefficients * p.exponents.any(axis=1)) for p in entries)
    return 1e-2 if all(p.known for p in shaped) else least


def weighted_points(
    inequalities: Sequence[Polynomial], background: np.ndarray, count: int, outside: float
) -> tuple[np.ndarray, np.ndarray]:
    """Add points of the region and of its boundary, about `count` of each, to points from all around it.

    Return them with masses of mean 1, which are `outside` times smaller off the region than on it.
    """

    def margin(points: np.ndarray) -> np.ndarray:
        return np.min([g(*points.T) / abs(g.coefficients).max() for g in inequalities], axis=0)

    if not inequalities or (margins := margin(background)).min() >= 0:
        return background, np.ones(len(background))
    random, radius, others = np.random.default_rng(0), background.std(axis=0), background[margins < 0]
    pool = background
    for _ in range(_ROUNDS):  # search about the best points so far, ever closer
        found = int((margins >= 0).sum())
        if found >= count:
            break
        parents = pool[np.argsort(-margins)[: max(found, 8)]]
        children = random.choice(parents, 2 * count) + radius * random.normal(size=(2 * count, len(radius)))
        pool, margins, radius = np.vstack([pool, children]), np.r_[margins, margin(children)], 0.6 * radius
    inside = pool[margins >= 0]
    if not len(inside):
        return background, np.ones(len(background))
    near, far = random.choice(inside, count // 2), random.choice(others, count // 2)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        holds = (margin(middle) >= 0)[:, None]
        near, far = np.where(holds, middle, near), np.where(holds, far, middle)
    masses = np.r_[np.full(len(others), outside), np.ones(len(inside) + len(near))]
    return np.vstack([others, inside, near]), masses / masses.mean()


def spread_out(table: np.ndarray) -> np.ndarray:
    """Choose as many rows of a tall table as it has columns, far from dependent (discrete Leja points)."""
    places = scipy.linalg.lu(table, p_indices=True, check_finite=False)[0]
    return np.flatnonzero(places < table.shape[1])
