"""The limits, gaps and constraints of one round of a design, less those that should not bind."""

from dataclasses import dataclass

import numpy as np

from pysosdt.filters.fir import corridors
from pysosdt.filters.fir.approximation import Approximation
from pysosdt.filters.fir.candidate import is_pinned
from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.fir.start import Start
from pysosdt.filters.section import Section

_ROUNDING = 1.5e-15  # of the function, relative to the sum of its coefficients
_LOOSE = 3  # a limit this many ripples from the gain should not bind, but for the edges under an energy


@dataclass(frozen=True)
class Plan:
    """What a round imposes. What it leaves out is checked on its result.

    `tighten` is the share of each limit's room that is kept clear for the solver's residual.
    """

    tol: float
    hold_gaps: bool
    all_limits: bool = False
    tighten: float = 3e-7


class Posed(Approximation):
    """The whole program of one round. `cap` is the height of the gaps and its slope, at the start's level."""

    def __init__(
        self, spec: Specification, start: Start, plan: Plan, cap: tuple[float, float], floor: float
    ) -> None:
        super().__init__(spec, start, floor)
        self.plan = plan
        self.tightened = len(spec.g) > 0 or any(section.has_limits for section in spec.mask.sections)
        for section in spec.mask.sections:
            if section.has_limits and not section.is_exact:
                self._keep_limits(section)
        self._keep_gaps(*cap)
        self._keep_constraints()

    def _keep_limits(self, section: Section) -> None:
        spec = self.spec
        centre, half = corridors.of_limits(spec, section)
        rounding = min(_ROUNDING * self.start.bulk, half / 4)
        room = half if is_pinned(spec.mask, section) else half * (1 - self.plan.tighten) - rounding
        if section.upper == np.inf:
            condition = self.curve >= centre - room
            half = np.sqrt(half * max(half, self.start.band_peaks[section.index]))
        elif spec.squared and section.lower <= 0:
            condition = self.curve <= centre + room
            if not section.has_gain:
                self.require(self.nonnegative, section.start, section.stop, half)
        else:
            condition = abs(self.curve - centre) <= room
        for start, stop in self._may_bind(section):
            self.require(condition, start, stop, half)

    def _may_bind(self, section: Section) -> list[tuple[float, float]]:
        """The parts of a band where its limits are to be imposed."""
        spec, whole = self.spec, [(section.start, section.stop)]
        if self.plan.all_limits or not section.has_gain or (spec.squared and section.lower > 0):
            return whole
        gains, weights = section.samples
        gains = gains.real if spec.linear else np.abs(gains)
        errors = _LOOSE * self.level / corridors.emphasis(spec.mask, section, weights)
        if (gains + errors > section.upper).any() or (gains - errors < section.lower).any():
            return whole
        if spec.mask.norm == "max":
            return []
        return [(a, b) for a, b, at_edge in self.cut_at_edges(section.start, section.stop) if at_edge]

    def _keep_gaps(self, height: float, slope: float) -> None:
        spec = self.spec
        slope *= self.level
        base = height - slope
        for gap, peak in zip(spec.mask.gaps, self.start.gap_peaks, strict=True):
            if spec.squared:
                self.require(self.nonnegative, *gap, max(peak, corridors.narrowest(spec, self.level)))
            if height < np.inf and spec.squared:
                cap = base**2 + 2 * base * slope * self.t + slope**2 * self.t_squared
                self.require(self.curve <= cap, *gap, height**2)
            elif height < np.inf:
                self.require(abs(self.curve) <= base + slope * self.t, *gap, height)

    def _keep_constraints(self) -> None:
        spec = self.spec
        # A row that the equalities fix is only checked.
        movable = np.abs(spec.G @ spec.null).max(axis=1) > 1e-12 * np.abs(spec.G).max(axis=1)
        if movable.any():
            G, g = spec.G[movable], spec.g[movable]
            moves = np.linalg.norm(G @ self.start.basis, axis=1)
            scales, clearance = np.maximum(moves, np.abs(g - G @ self.start.x)), self.plan.tighten * moves
            self.program.require((G / scales[:, None]) @ self.x <= (g - clearance) / scales)
