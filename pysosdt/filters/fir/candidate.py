"""Taps from coefficients, and what they really do."""

from dataclasses import dataclass

import numpy as np

from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.mask import Mask
from pysosdt.filters.measure import Measurement, exact_within, measure
from pysosdt.filters.verdict import ACCURACY, OVER_CAP

_EXACT = 1e-12  # how closely taps keep an exact value, relative to the largest gain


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
        far_over_cap = self.spike > ACCURACY * self.measured.cap
        return self.broken, far_over_cap, self.spike > 0, self.measured.objective


def candidate(spec: Specification, x: np.ndarray) -> Candidate:
    """Turn coefficients into taps, and measure those."""
    taps = spec.factoriser.taps(x) if spec.squared else spec.form.matrix @ x
    if spec.squared and spec.nyquist:  # the lift that comes before factoring has raised lag 0
        taps = taps / (np.sqrt(spec.nyquist) * np.linalg.norm(taps))
    measured = measure_taps(spec, spec.mask, taps)
    breaches = [-reading.margin for reading in measured.readings]
    broken = max(0.0, *breaches, *(rows.excess(x) for rows in spec.constraints))
    over = measured.gap_peak[0] - measured.cap
    spike = over if spec.mask.capped and over > OVER_CAP * measured.cap + _EXACT * spec.size else 0.0
    return Candidate(x, taps, measured, broken, spike)


def measure_taps(spec: Specification, mask: Mask, taps: np.ndarray) -> Measurement:
    """Measure taps against a mask. A value that is to be exact counts as met within rounding."""
    measured = measure(mask, spec.amplitude(taps), spec.bandwidth * (1 if spec.delay is None else 2))
    bulk = max(float(np.abs(taps).sum()), spec.size)
    rounding = _EXACT * spec.size + 1e-14 * bulk * (bulk / spec.size if spec.squared else 1)
    return exact_within(rounding, mask, measured)
