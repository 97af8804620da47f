"""Taps from coefficients, and what they really do."""

from dataclasses import dataclass

import numpy as np

from pysosdt.filters.fir.response import response
from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.mask import Mask
from pysosdt.filters.measure import Measurement, measure
from pysosdt.filters.sampling import Function
from pysosdt.filters.section import Section

_OVER_CAP = 1e-8  # a cap is met at a band's edge, so it cannot be kept clear as a limit is
_EXACT = 1e-12


@dataclass(frozen=True)
class Candidate:
    """Measured taps. `broken` is their worst breach of a limit or a constraint, and `spike` of the cap."""

    x: np.ndarray
    taps: np.ndarray
    measured: Measurement
    broken: float
    spike: float

    @property
    def legal(self) -> bool:
        """Whether everything that must hold does."""
        return not self.broken and not self.spike

    @property
    def rank(self) -> tuple[float, bool, bool, float]:
        """Less is better."""
        return self.broken, self.spike > 1e-4 * self.measured.cap, self.spike > 0, self.measured.objective


def candidate(spec: Specification, x: np.ndarray) -> Candidate:
    """Turn coefficients into taps, and measure those."""
    taps = spec.factoriser.taps(x) if spec.squared else spec.form.matrix @ x
    if spec.squared and spec.nyquist:  # the lift that comes before factoring has raised lag 0
        taps = taps / (np.sqrt(spec.nyquist) * np.linalg.norm(taps))
    measured = measure_taps(spec, spec.mask, taps)
    breaches = [-margin for margin in margins(spec, spec.mask, measured, taps)]
    broken = max(0.0, *breaches, *(rows.excess(x) for rows in spec.constraints))
    over = measured.gap_peak[0] - measured.cap
    spike = over if spec.mask.capped and over > _OVER_CAP * measured.cap + _EXACT * spec.size else 0.0
    return Candidate(x, taps, measured, broken, spike)


def margins(spec: Specification, mask: Mask, measured: Measurement, taps: np.ndarray) -> list[float]:
    """The margin of each band. A value that is to be exact counts as met within rounding."""
    bulk = max(float(np.abs(taps).sum()), spec.size)
    rounding = _EXACT * spec.size + 1e-14 * bulk * (bulk / spec.size) ** spec.squared
    return [
        0.0 if is_pinned(mask, section) and -rounding < reading.margin < 0 else reading.margin
        for section, reading in zip(mask.sections, measured.readings, strict=True)
    ]


def is_pinned(mask: Mask, section: Section) -> bool:
    """Whether an exact value makes the response touch a limit of this band."""
    return any(
        s.is_exact and section.start <= s.start <= section.stop and s.upper in (section.lower, section.upper)
        for s in mask.sections
    )


def amplitude(spec: Specification, taps: np.ndarray) -> Function:
    """Return the function of frequency that the mask speaks of."""
    H = response(taps, (spec.numtaps - 1) / 2 if spec.delay is None else spec.delay)
    if spec.delay is not None:
        return H
    if spec.squared:
        return lambda angles: np.abs(H(angles))
    return (lambda angles: H(angles).imag) if spec.odd else (lambda angles: H(angles).real)


def measure_taps(spec: Specification, mask: Mask, taps: np.ndarray) -> Measurement:
    """Measure taps against a mask."""
    return measure(mask, amplitude(spec, taps), spec.bandwidth * (1 if spec.delay is None else 2))
