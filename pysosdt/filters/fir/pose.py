"""One round of a design as a `Program`, scaled to start near its centre, with an optimum near 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pysosdt.filters.fir import corridors
from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.fir.start import Start
from pysosdt.filters.section import Section
from pysosdt.polynomials import Interval, energy, exponential_series
from pysosdt.programs import Program

_LOOSE = 3  # a limit this many ripples from the gain is not expected to bind
_EDGE_LOBES = 12  # but in a design of least energy it may, within this many lobes of an edge


@dataclass(frozen=True)
class Plan:
    """What a round imposes. What it leaves out is checked on its result.

    `cap` is the height of the gaps and its slope, at the level of the start. `tighten` is the share of
    each limit's room that is kept clear for the solver's residual.
    """

    cap: tuple[float, float] = (np.inf, 0.0)
    all_limits: bool = False
    tighten: float = 3e-7
    tol: float = 1e-5


class Posed:
    """The program of one round. With ``level = start.level``, the error is at most ``level * t``."""

    def __init__(self, spec: Specification, start: Start, plan: Plan, floor: float) -> None:
        self.spec, self.start, self.plan, self.level = spec, start, plan, start.level
        self.program = program = Program()
        self.x = start.x + start.basis @ program.vector(start.basis.shape[1])
        self.curve = spec.form.function(self.x)
        self.clearance = 2e-15 * spec.size**spec.power
        # Where the lower side of an error in |H| is posed, the program is exact up to this error.
        self.exact_below = np.inf
        self.t: Any = 1.0
        self.t_squared: Any = 1.0
        if spec.mask.norm == "max":
            self._minimize_peak(floor / self.level)
        else:
            self._minimize_energy()
        for section in spec.mask.sections:
            if section.has_limits and not section.is_exact:
                self._keep_limits(section)
        self._keep_gaps()
        self._keep_constraints()

    def objective(self, value: float) -> float:
        """Convert a value of the program's objective to the design's."""
        if self.spec.mask.norm == "energy":
            return max(value, 0) * self.level**2 * corridors.unit_energy(self.spec.mask)
        return self.level * max(value, 0) ** (1 / self.spec.power)

    def _require(self, condition: Any, start: float, stop: float, scale: float = 1.0) -> None:
        self.program.require(condition, on=Interval(start, stop), scale=float(scale))

    def _error(self, section: Section) -> Any:
        """The function less the gain."""
        spec, gain = self.spec, _profile(section, lambda gain, weight: gain)
        if spec.delay is None or spec.delay == spec.form.middle or not section.top:
            return self.curve - gain
        return self.curve - exponential_series([1], first=spec.delay - spec.form.middle) * gain

    def _minimize_peak(self, least: float) -> None:
        spec, program = self.spec, self.program
        self.t = self.t_squared = goal = program.scalar()
        if spec.squared and any(s.has_gain and s.samples[0].any() for s in spec.mask.sections):
            # (gain + error)² is linear in t and t², and every bound is looser for a larger t.
            self.t = program.scalar()
            program.require(abs(2 * self.t + 1j * (goal - 1)) <= goal + 1)
        program.require(goal >= least**spec.power)
        program.minimize(goal)
        for section in (s for s in spec.mask.sections if s.has_gain):
            if spec.squared:
                self._bound_magnitude(section)
            else:
                weight = _profile(section, lambda gain, weight: weight / self.level)
                self._require(abs(self._error(section) * weight) <= self.t, *section.span)

    def _bound_magnitude(self, section: Section) -> None:
        """``(a - t)² <= w² R <= (a + t)²``, with ``a = w gain`` and w the weight over the level."""

        def term(formula: Callable[[Any, Any], Any]) -> Any:
            def scaled(gain: Any, weight: Any) -> Any:
                a = gain.real * weight / self.level
                return formula(a, weight / self.level) / (2 * a + 1)

            return _profile(section, scaled)

        excess = (
            self.curve * term(lambda a, w: w**2)
            - term(lambda a, w: a**2)
            - self.t_squared * term(lambda a, w: 1)
        )
        room = self.t * term(lambda a, w: 2 * a)
        # Where the gain is less than the error, the lower side is only R >= 0.
        for start, stop, above in _split(section, self.level):
            if above:
                self._require(abs(excess) <= room, start, stop)
                self.exact_below = min(self.exact_below, above)
            else:
                self._require(excess <= room, start, stop)
                self._keep_nonnegative(section, start, stop)

    def _minimize_energy(self) -> None:
        spec, unit = self.spec, self.objective(1.0)
        cost: Any = 0
        for section in (s for s in spec.mask.sections if s.has_gain):
            if spec.squared:
                cost = cost + self._magnitude_energy(section) / unit
                self._keep_nonnegative(section, section.start, section.stop)
            else:
                weight = _profile(section, lambda gain, weight: weight / unit)
                cost = cost + energy(self._error(section), Interval(*section.span), weight)
        self.program.minimize(cost)

    def _magnitude_energy(self, section: Section) -> Any:
        """The integral of ``weight (sqrt(R) - gain)²``, which is convex in R."""
        spec, passes = self.spec, section.samples[0].any()
        nodes, weights = section.quadrature(spec.bandwidth * (2 if passes else 1))
        gains, densities = section.gain(nodes).real, section.weight(nodes)
        errors = self.level / corridors.emphasis(spec.mask, section, densities)
        weights, table, lit = weights * densities, spec.form.table(nodes), gains > 1e-9 * errors
        total = weights[~lit] @ table[~lit] @ self.x
        if not lit.any():
            return total
        # (sqrt(R) - g)² <= c follows from d² <= c, where 2 g d = c - (R - g²), and the least c attains it.
        g, e = gains[lit], errors[lit]
        c = self.program.vector(len(g))  # in units of e²
        d = (c * e**2 - table[lit] @ self.x + g**2) / (2 * g * e)
        self.program.require(abs(2 * d + 1j * (c - 1)) <= c + 1)
        return total + (weights[lit] * e**2) @ c

    def _keep_nonnegative(self, section: Section, start: float, stop: float) -> None:
        if section.lower <= 0:  # or else the limit sees to it
            gain, weight = section.medians
            error = self.level / corridors.emphasis(self.spec.mask, section, weight)
            if self.spec.mask.norm == "energy":  # which gathers in the lobes beside an edge
                error *= np.sqrt(self.spec.numtaps)
            self._require(self.curve >= 0, start, stop, corridors.around(self.spec, gain, error)[0])

    def _keep_limits(self, section: Section) -> None:
        spec = self.spec
        centre, half = corridors.of_limits(spec, section)
        room = half * (1 - self.plan.tighten) - self.clearance * (self.plan.tighten > 0)
        if section.upper == np.inf:
            condition = self.curve >= centre - room
        elif spec.squared and section.lower <= 0:
            condition = self.curve <= centre + room
            if not section.has_gain:
                self._require(self.curve >= 0, section.start, section.stop, half)
        else:
            condition = abs(self.curve - centre) <= room
        for start, stop in self._may_bind(section):
            self._require(condition, start, stop, half)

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
        reach = _EDGE_LOBES * np.pi / (spec.bandwidth + 1)
        if 3 * reach > section.stop - section.start:
            return whole
        ends = (-np.pi if spec.mask.two_sided else 0, np.pi)
        edges = [(section.start, section.start + reach), (section.stop - reach, section.stop)]
        return [edge for side, edge in enumerate(edges) if edge[side] != ends[side] or spec.mask.two_sided]

    def _keep_gaps(self) -> None:
        spec, (height, slope) = self.spec, self.plan.cap
        slope *= self.level
        base = height - slope
        for gap, peak in zip(spec.mask.gaps, self.start.gap_peaks, strict=True):
            if spec.squared:
                self._require(self.curve >= 0, *gap, max(peak, corridors.narrowest(spec, self.level)))
            if height < np.inf and spec.squared:
                cap = base**2 + 2 * base * slope * self.t + slope**2 * self.t_squared
                self._require(self.curve <= cap, *gap, height**2)
            elif height < np.inf:
                self._require(abs(self.curve) <= base + slope * self.t, *gap, height)

    def _keep_constraints(self) -> None:
        spec = self.spec
        moves = np.linalg.norm(spec.G @ self.start.basis, axis=1)
        G, g, moves = spec.G[moves > 0], spec.g[moves > 0], moves[moves > 0]
        if len(g):
            scales = np.maximum(moves, np.abs(g - G @ self.start.x))
            clearance = self.plan.tighten * np.minimum(moves, spec.size * np.abs(G).max(axis=1))
            self.program.require((G / scales[:, None]) @ self.x <= (g - clearance) / scales)


def _profile(section: Section, formula: Callable[[Any, Any], Any]) -> Any:
    """A formula of gain and weight: a number if they are numbers, or else a function of the angle."""
    if section.is_flat:
        return formula(section.band.gain, section.band.weight)
    return lambda angles: formula(section.gain(angles), section.weight(angles))


def _split(section: Section, level: float) -> list[tuple[float, float, float]]:
    """Cut a band where ``weight * gain`` crosses the level. Give each part's least value, or 0 if below."""
    angles, values = section.grid(0), section.samples[0].real * section.samples[1]
    above = values > level
    if above.all() or not above.any():
        return [(*section.span, float(values.min()) if above.all() else 0.0)]

    def crossing(k: int) -> float:
        left, right = angles[k], angles[k + 1]
        for _ in range(12):
            points = np.linspace(left, right, 17)
            changed = (section.gain(points).real * section.weight(points) > level) != above[k]
            left, right = points[max(changed.argmax() - 1, 0)], points[changed.argmax()]
        return float(right if above[k + 1] else left)

    turns = np.flatnonzero(above[1:] != above[:-1])
    edges = [section.span[0], *map(crossing, turns.tolist()), section.span[1]]
    return [
        (a, b, level * above[k])
        for a, b, k in zip(edges, edges[1:], [0, *(turns + 1)], strict=False)
        if a < b
    ]
