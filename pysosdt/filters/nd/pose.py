"""The design as a sum-of-squares program."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysosdt.conic.solution import Progress, Status
from pysosdt.filters.clearance import Clearance, price_of_clearances
from pysosdt.filters.nd.area import Area
from pysosdt.filters.nd.mask import Mask
from pysosdt.filters.nd.relaxation import relaxation
from pysosdt.filters.nd.start import Start, allowance
from pysosdt.filters.progress import ProgressLine
from pysosdt.programs import Program

_TRUSTED = 4e-5  # the largest residual that leaves the solver's bound its meaning
_PATIENCE = 6  # iterations without a better gap, once that is small


@dataclass(frozen=True, eq=False)
class Answer:
    """The unknowns, which are None if the program is infeasible, their `level` in it, and its `bound`."""

    x: np.ndarray | None
    level: float
    bound: float
    converged: bool = False


class Pose:
    """Minimise the level t of ``weight * |H - gain|``, with H inside the limits and under the `cap`'s level.

    Each limit is moved inwards by the share `inset` of the ripple, so that the solver's residuals
    do not break it. The bound is for the limits as they were given.
    """

    def __init__(self, mask: Mask, start: Start, cap: Area | None, inset: float) -> None:
        self.mask, self.start, self.inset, self.program = mask, start, inset, Program()
        self.clearances: list[Clearance] = []
        count = start.basis.shape[1]
        self.x = start.x + start.basis @ self.program.vector(count) if count else start.x
        self.H = mask.lattice.response(mask.orbits @ self.x)
        self.t = start.level * self.program.scalar()
        self.program.minimize(self.t)
        for area in mask.areas:
            self._keep(area)
        if cap is not None:
            self._keep_cap(cap)

    def solve(self, tol: float, progress: ProgressLine) -> Answer:
        """Solve the program."""
        solution = self.program.solve(tol=tol, atol=self.mask.floor / 10, callback=_Watch(progress))
        if not np.isfinite(solution.objective):
            return Answer(None, np.inf, np.inf if solution.status == Status.primal_infeasible else 0.0)
        bound = solution.bound if solution.error <= _TRUSTED else 0.0
        bound -= price_of_clearances(solution, self.clearances)
        x = self.x if isinstance(self.x, np.ndarray) else solution[self.x]
        return Answer(x, solution.objective, max(bound, 0.0), solution.error <= tol)

    def _keep(self, area: Area) -> None:
        ripple = allowance(self.mask, area, self.start.level)
        limited = area.lower > -np.inf and area.lower != area.upper  # exact limits are in the basis
        if limited and area.level is not None and (self.mask.lattice.zero_phase or area.level == 0):
            self._keep_both(area, area.level, ripple)
            return
        if area.gain is not None:
            self._require(area, area.gain, self.t / area.weight, ripple)
        if limited and area.has_corridor:
            room = (area.upper - area.lower) / 2
            self._require(area, area.lower + room, room * (1 - self.inset), room, room * self.inset)
        elif limited:
            inset = self.inset * self._least_ripple()
            self._require(area, area.lower + inset, None, self.mask.top, inset)
            if area.upper < np.inf:
                inset = self.inset * area.upper
                self._require(area, 0.0, area.upper - inset, area.upper, inset)

    def _keep_both(self, area: Area, gain: float, ripple: float) -> None:
        """One corridor, with unknown sides, serves both a constant gain and the limits."""
        program, inset = self.program, self.inset * ripple
        nearest = float(np.clip(gain, area.lower, area.upper))
        radius = ripple * program.scalar()
        centre = gain if area.lower == -area.upper and not gain else nearest + ripple * program.scalar()
        self._require(area, centre, radius, ripple)
        for sign, limit in ((1, area.upper), (-1, area.lower)):
            reach = sign * (centre - gain) + radius
            program.require(reach <= self.t / area.weight, scale=max(ripple, abs(nearest - gain)))
            if np.isfinite(limit):
                room = sign * (limit - gain) - inset
                scale = max(ripple, abs(limit - nearest))
                self.clearances.append((program.require(reach <= room, scale=scale), inset))

    def _keep_cap(self, area: Area) -> None:
        """The zones are under the cap anyway, so it is asked for everywhere, which takes no multipliers."""
        ripple = allowance(self.mask, area, self.start.level)
        height = area.allowed(self.start.level) + ripple * self.program.scalar()
        degree = relaxation(self.mask, self.mask.torus)[1]
        self.program.require(abs(self.H) <= height, degree=degree, scale=self.mask.top)
        if area.gain is not None:
            self.program.require(height <= area.peak_gain + self.t / area.weight, scale=ripple)
        if area.limit < np.inf:
            inset, scale = self.inset * ripple, max(ripple, area.limit - area.allowed(self.start.level))
            self.clearances.append((self.program.require(height <= area.limit - inset, scale=scale), inset))

    def _require(self, area: Area, centre: Any, radius: Any, scale: float, inset: float = 0.0) -> None:
        """Keep H within `radius` of `centre` on an area, or with no radius, above it."""

        def condition(error: Any) -> Any:
            return error >= 0 if radius is None else abs(error) <= radius

        error, constraints = self.H - centre, []
        for patch in area.patches:
            region, degree = relaxation(self.mask, patch)
            constraints.append(self.program.require(condition(error), region, degree=degree, scale=scale))
        if len(area.spots) and not (error.known and radius is None):
            constraints.append(self.program.require(condition(error(*area.spots.T)), scale=scale))
        self.clearances += [(constraint, inset) for constraint in constraints if inset]

    def _least_ripple(self) -> float:
        return 10 * min(allowance(self.mask, area, self.start.level) for area in self.mask.areas)


class _Watch:
    """Shows the progress, and ends a solve that has begun to follow the rounding errors of its bases."""

    def __init__(self, line: ProgressLine) -> None:
        self.line, self.least, self.idle = line, np.inf, 0

    def __call__(self, progress: Progress) -> bool:
        error = max(progress.gap, progress.primal_residual, progress.dual_residual)
        if not progress.iteration or error < 0.8 * self.least:
            self.least, self.idle = error, 0
        else:
            self.idle += 1
        return self.line(progress) or (self.idle >= _PATIENCE and self.least < 1e-3)
