"""Where the function of a design may lie, as a centre and a half-width, at a given level of error.

The level is the objective of a minimax design. For an energy it is the height of a ripple that has it.
"""

from typing import Any

import numpy as np

from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.mask import Mask
from pysosdt.filters.section import Section

Corridor = tuple[Any, Any]

# Rounding costs about 1e-16 of the highest gain in a gap. This many ripples leave four digits of a ripple.
_SPIKE = 1e12
_FAINTEST = 1e-8  # a weight of zero counts as this share of the band's largest


def level_of(mask: Mask, objective: float) -> float:
    """Return the level of an objective."""
    return objective if mask.norm == "max" else float(np.sqrt(objective / unit_energy(mask)))


def unit_energy(mask: Mask) -> float:
    """Return the energy of a ripple at level 1."""
    return sum(section.stop - section.start for section in mask.sections if section.has_gain) / 2


def emphasis(mask: Mask, section: Section, weights: Any) -> Any:
    """Return what multiplies the error to give its level."""
    weights = np.maximum(weights, _FAINTEST * section.samples[1].max())
    return weights if mask.norm == "max" else np.sqrt(weights)


def typical(mask: Mask) -> list[tuple[float, float]]:
    """Return the median size of the gain and the median emphasis of each band in the objective."""
    return [(s.medians[0], float(emphasis(mask, s, s.medians[1]))) for s in mask.sections if s.has_gain]


def least_level(spec: Specification) -> float:
    """Return the level below which rounding hides the error."""
    return max((weight * spec.least_error(gain) for gain, weight in typical(spec.mask)), default=1.0)


def around(spec: Specification, gain: Any, error: Any) -> Corridor:
    """Return the corridor of amplitudes within `error` of `gain`."""
    if not spec.squared:
        return gain, error
    inner = np.minimum(error, gain)  # |H| has no room below zero
    return (gain - inner) ** 2 + (half := (error + inner) * (2 * gain + error - inner) / 2), half


def of_objective(spec: Specification, section: Section, angles: np.ndarray, level: float) -> Corridor:
    """Return the corridor of a band's gain. A delay counts from the middle of the taps."""
    gain = section.gain(angles)
    gain = gain.real if spec.delay is None else gain * np.exp(1j * (spec.form.middle - spec.delay) * angles)
    return around(spec, gain, level / emphasis(spec.mask, section, section.weight(angles)))


def ripple(spec: Specification, section: Section, level: float) -> float:
    """Return the typical half-width of that corridor."""
    gain, weight = section.medians
    return float(around(spec, gain, level / emphasis(spec.mask, section, weight))[1])


def of_limits(spec: Specification, section: Section) -> tuple[float, float]:
    """Return the corridor of a band's limits. A lone lower limit gets one of ordinary width above it."""
    if spec.mask.is_one_sided(section):
        return around(spec, section.lower + spec.size / 2, spec.size / 2)
    if section.lower == -np.inf:
        return around(spec, 0.0, section.upper)
    return around(spec, (section.upper + section.lower) / 2, (section.upper - section.lower) / 2)


def narrowest(spec: Specification, level: float) -> float:
    """Return the least half-width of any band's corridor."""
    halves = [ripple(spec, s, level) for s in spec.mask.sections if s.has_gain]
    halves += [of_limits(spec, s)[1] for s in spec.mask.sections if s.has_limits and not s.is_exact]
    return float(min(halves, default=spec.size**spec.power))


def ceiling(spec: Specification, level: float) -> float:
    """Return the highest ``|H|`` in a gap that leaves the error at this level clear of rounding."""
    spike = _SPIKE / 100 if spec.squared else _SPIKE  # factoring takes digits too
    height = max(spike * narrowest(spec, level), 10 * spec.size**spec.power) ** (1 / spec.power)
    return min(height, spec.highest)
