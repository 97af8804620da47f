"""Trigonometric polynomials in several variables: the sampled Gram pair and the Bounded Real Lemma.

A squared magnitude of degree n is the sum of two real squares with the frequencies ``k - n / 2``. Where
the constraint is unchanged by changing the signs of some variables, its squares can be taken from one
symmetry class each. For ``w -> -w`` that is Dumitrescu's Gram pair; quadrant symmetry gives four blocks.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np

from pysosdt.errors import InputError
from pysosdt.polynomials.affine import Affine
from pysosdt.polynomials.frames.claims import Claim, raised
from pysosdt.polynomials.frames.frame import (
    Basis,
    for_matrices,
    orthonormalised,
    region_masses,
    sampled,
    spread_out,
    without,
)
from pysosdt.polynomials.matrices import PolynomialMatrix, matrix
from pysosdt.polynomials.regions import split_equations
from pysosdt.polynomials.series import exponential_series, trigonometric
from pysosdt.polynomials.trig import TrigPolynomial, centred_frequencies

# The mass off the region, for which the bases are orthonormal. It stands for how much larger the
# polynomial is there; in the Bounded Real Lemma that is a square.
_OUTSIDE, _OUTSIDE_SQUARED = 1e-4, 1e-6

Character = tuple[int, ...]  # the factor that a function takes under each symmetry
Term = tuple[TrigPolynomial, Basis]


def torus_claim(
    F: PolynomialMatrix, hermitian: bool, cell: list[Any], degree: Any, new: Callable[[int], Affine]
) -> Claim:
    """``F = S0 + sum_k D_k S_k``, where the region is ``D_k >= 0`` and each S is a sum of squares."""
    n = _degrees([*F.entries, *cell], 0, degree)
    equations, inequalities = split_equations(cell) if F.shape == (1, 1) else ([], cell)
    multipliers = [(g, _free_polynomial(n - g.degrees, new)) for g in equations]
    for g, m in multipliers:
        F = F - g * m
    group = np.array(
        [s for s in _signs(len(n)) if all(_factor(p, s) == 1 for p in (*inequalities, *F.entries))]
    )
    points = _grid(_fine(n), group)
    masses = region_masses(inequalities, points, _OUTSIDE)
    terms = []
    for (index, _), (weight, basis) in _terms(n, inequalities, group, points, masses).items():
        if equations:
            inner = n - (inequalities[index - 1].degrees if index else 0)
            parts = [
                g(*points.T)[:, None] * _table(_waves(inner - 2 * np.array(g.degrees)), points)
                for g in equations
            ]
            basis = without(basis, np.hstack(parts), points, masses * abs(weight(*points.T)))
        terms.append((weight, basis))
    frames = for_matrices([sampled(terms, _grid(n, group))], F.shape[0], hermitian)
    return Claim(F, hermitian, frames, multipliers=multipliers)


def bounded_real_claim(H: TrigPolynomial, bound: TrigPolynomial, cell: list[Any], degree: Any) -> Claim:
    """``|H| <= bound``, for centred frequencies and a scalar bound.

    The matrix ``[[bound, A, B], [A, bound, 0], [B, 0, bound]]`` with ``H = A + jB`` is a sum of squares
    whose last two entries are constants: each borders the Gram matrix of its own symmetry class.
    """
    own = 2 * np.array(H.degrees)
    if ((H.frequencies + own / 2) % 1).any():
        raise InputError("the frequencies of a response in several variables must differ by whole numbers")
    n = _degrees(cell, own.astype(int), degree)
    H = H * exponential_series(np.ones((1,) * len(n)), first=(n - own) % 2 / 2)
    sides = [p for p in (H.real, H.imag) if len(p.exponents)]
    group = np.array(
        [
            s
            for s in _signs(len(n))
            if all(_factor(D, s) == 1 for D in cell) and all(_factor(p, s) for p in sides)
        ]
    )
    classes = [(0, tuple(_factor(p, s) for s in group)) for p in sides]
    points = _grid(_fine(n), group)
    masses = region_masses(cell, points, _OUTSIDE_SQUARED)
    terms, unit = _terms(n, cell, group, points, masses), np.eye(len(sides) + 1)

    nodes = _grid(n, group)
    rows = [(nodes, np.tile(unit[0], (len(nodes), 1)))]
    corners = [unit[i] + unit[j] for i, j in combinations(range(1, len(unit)), 2) if len(set(classes)) == 1]
    rows += [(nodes[:1], u[None]) for u in (*unit[1:], *corners)]
    for key, corner in zip(classes, unit[1:], strict=True):
        chosen = points[spread_out(np.sqrt(masses)[:, None] * terms[key][1](points))]
        rows.append((chosen, sampled(list(terms.values()), chosen).vectors * unit[0] + corner))
    bordered = [
        (weight, partial(_bordered, basis, unit[:, 1:][:, [key == own_key for own_key in classes]]))
        for key, (weight, basis) in terms.items()
    ]
    frame = sampled(bordered, np.vstack([x for x, _ in rows]), np.vstack([u for _, u in rows]))
    F = matrix(
        [
            [bound, *sides],
            *([p, *(bound * float(c) for c in row)] for p, row in zip(sides, unit[1:, 1:], strict=True)),
        ]
    )
    return Claim(F, frames=[frame])


def _bordered(basis: Basis, border: np.ndarray, points: np.ndarray) -> np.ndarray:
    table = basis(points)
    first = np.eye(len(border), 1) * table[:, None, :]
    return np.concatenate([first, np.broadcast_to(border, (len(points), *border.shape))], axis=2)


def _degrees(polynomials: Sequence[TrigPolynomial], least: Any, degree: Any) -> np.ndarray:
    if any((p.exponents % 1).any() for p in polynomials):
        raise InputError("in several variables, a constraint and its region need whole frequencies")
    for p in polynomials:
        least = np.maximum(least, p.degrees)
    return np.array(raised(tuple(least.tolist()), None if degree is None else tuple(degree.tolist())))


def _free_polynomial(degrees: np.ndarray, new: Callable[[int], Affine]) -> TrigPolynomial:
    k = centred_frequencies(2 * degrees)
    return trigonometric(k, cos=new(len(k))) + trigonometric(k[1:], sin=new(len(k) - 1))


def _signs(variables: int) -> np.ndarray:
    return np.array(list(product((1, -1), repeat=variables)))


def _factor(p: TrigPolynomial, signs: np.ndarray) -> int:
    """Return 1 or -1 if changing these signs multiplies p by that, else 0."""
    if (signs == 1).all():
        return 1
    image = p.composed(np.diag(signs))
    return 1 if p.equals(image) else -1 if p.equals(-image) else 0


def _fine(n: np.ndarray) -> np.ndarray:
    """The degrees of a grid that is fine enough to find the shape of a region."""
    return np.ceil(n * 2.5 ** (1 / len(n))).astype(int) + (n > 0) * (12 // len(n) ** 2)


def _grid(n: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return points that determine a symmetric polynomial of degree n: one of each orbit of the DFT's grid."""
    k = np.indices(2 * n + 1).reshape(len(n), -1).T - n
    strides = np.cumprod(np.r_[1, 2 * n[:-1] + 1])
    return 2 * np.pi * k[k @ strides == (k @ (group * strides).T).max(axis=1)] / (2 * n + 1)


def _waves(n: np.ndarray) -> np.ndarray:
    """List the products of ``cos(k w)`` or ``sin(-k w)``, one for each variable, that squares of degree n use."""
    return np.indices(np.maximum(n + 1, 0)).reshape(len(n), -1).T - n / 2


def _table(waves: np.ndarray, points: np.ndarray) -> np.ndarray:
    table = np.ones((len(points), len(waves)))
    for k, w in zip(waves.T, points.T, strict=True):
        distinct, places = np.unique(k, return_inverse=True)
        phases = w[:, None] * abs(distinct)
        table *= np.where(distinct < 0, np.sin(phases), np.cos(phases))[:, places]
    return table


def _terms(
    n: np.ndarray, inequalities: list[Any], group: np.ndarray, points: np.ndarray, masses: np.ndarray
) -> dict[tuple[int, Character], Term]:
    """Return a weight and a basis for each weight's number, 0 being the constant, and each symmetry class."""
    terms: dict[tuple[int, Character], Term] = {}
    weights = [exponential_series(np.ones((1,) * len(n))), *(D for D in inequalities)]
    for index, weight in enumerate(weights):
        if not len(weight.exponents):
            continue
        waves = _waves(n - weight.degrees)
        characters = np.where(waves[:, None] < 0, group, 1).prod(axis=2)
        own = masses * abs(weight(*points.T)) * len(weights) * len(group)
        for character in np.unique(characters, axis=0):
            basis = partial(_table, waves[(characters == character).all(axis=1)])
            terms[index, tuple(character.tolist())] = weight, orthonormalised(basis, points, own)
    return terms
