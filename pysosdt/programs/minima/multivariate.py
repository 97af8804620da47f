"""The minimum on one cell in several variables: relaxations from below, local search from above."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pysosdt.programs.certificate import Part
from pysosdt.programs.minima.accuracy import tolerance
from pysosdt.programs.minima.atoms import atoms
from pysosdt.programs.minima.cell import Cell
from pysosdt.programs.minima.local import descend, starts
from pysosdt.programs.minima.proof import lower_bound
from pysosdt.programs.minima.relaxation import Relaxation, relaxations

_STARTS = 48


@dataclass(eq=False)
class Bracket:
    """The points found in a cell, and the best bound with its identity. The bound of an empty cell is inf."""

    cell: Cell
    points: np.ndarray
    bound: float = -np.inf
    part: Part | None = field(default=None, repr=False)
    degree: Any = None
    searched: bool = False

    @property
    def best(self) -> np.ndarray:
        """The lowest point, as an array of one row or none."""
        return self.points[np.argsort(self.cell.p(*self.points.T))[:1]]

    @property
    def closed(self) -> bool:
        """Whether the bound is attained, or the cell empty."""
        p = self.cell.p
        return self.bound == np.inf or any(p(*x) - self.bound <= tolerance(p, x) for x in self.best)

    def search(self) -> None:
        """Descend from all over the cell, once."""
        if not self.searched:
            self.points, self.searched = np.vstack([self.points, descend(self.cell, starts(self.cell, _STARTS))]), True


def bracket(cell: Cell, degree: Any, ceiling: float) -> Bracket:
    """Tighten both sides until they meet, or until the bound passes a value attained elsewhere."""
    if (np.diff(cell.box) < 0).any():
        return Bracket(cell, np.zeros((0, cell.p.variables)), np.inf)
    found = Bracket(cell, descend(cell, starts(cell, 1)))
    for relaxation in relaxations(cell, degree):
        _tighten(found, relaxation)
        if found.closed or found.bound > ceiling:
            break
    return found


def _tighten(found: Bracket, relaxation: Relaxation) -> None:
    cell, p = found.cell, found.cell.p
    guess, accuracy = next(((p(*x), 0.02 * tolerance(p, x)) for x in found.best), (0.0, 0.0))
    # A descent on an unbounded region may have run off, and its value would swamp the program.
    level, part = relaxation.solve(guess if cell.bounded else 0.0, accuracy if cell.bounded else 0.0)
    if part is None:
        found.search()
        if level == np.inf and not len(found.points):
            found.bound = np.inf
        return
    guesses = cell.wrapped(atoms(cell, part.dual, relaxation.degree))
    points = descend(cell, guesses[np.argsort(p(*guesses.T))[: 4 * _STARTS]])
    found.points = np.vstack([found.points, points])
    if not _confirmed(cell, guesses, points):
        found.search()
    bound = lower_bound(relaxation, level, part, found.best)
    if bound > found.bound:
        found.bound, found.part, found.degree = bound, part, relaxation.degree
    if not found.closed:
        found.search()
    # Rounding can hide that p falls slowly for ever, which a point below the bound gives away.
    if not cell.bounded and any(p(*x) < found.bound - tolerance(p, x) for x in found.best):
        found.bound, found.part, found.degree = -np.inf, None, None


def _confirmed(cell: Cell, guesses: np.ndarray, points: np.ndarray) -> bool:
    """Whether the dual's points are local minima already. If so it was exact, and has missed none."""
    if not cell.bounded or not len(points):
        return False
    distances = abs(guesses[:, None] - points) / np.maximum(np.diff(cell.box).T, np.finfo(float).tiny)
    if cell.periodic:
        distances = abs(np.angle(np.exp(1j * (guesses[:, None] - points)))) / (2 * np.pi)
    return bool((distances.max(axis=2).min(axis=1) < 1e-3 / max(cell.p.degree, 1)).all())
