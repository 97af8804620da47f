"""Taps from coefficients, and what they really do."""

from dataclasses import dataclass

import numpy as np

from pysosdt.errors import InputError
from pysosdt.filters.fir.response import response
from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.mask import Mask
from pysosdt.filters.measure import Measurement, measure
from pysosdt.filters.sampling import Function
from pysosdt.polynomials import spectral_factor
from pysosdt.polynomials.extrema import extrema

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
    def rank(self) -> tuple[bool, float, float]:
        """Less is better."""
        return bool(self.broken), self.broken + self.spike, self.measured.objective


def candidate(spec: Specification, x: np.ndarray) -> Candidate:
    """Turn coefficients into taps, and measure those."""
    taps = spec.form.matrix @ x
    if spec.squared:
        taps = _minimum_phase(spec, taps[spec.numtaps - 1 :])
    measured = measure_taps(spec, spec.mask, taps)
    breaches = [-margin for margin in margins(spec, spec.mask, measured)]
    broken = max(0.0, *breaches, *(rows.excess(x) for rows in spec.constraints))
    over = measured.gap_peak[0] - measured.cap
    spike = over if spec.mask.capped and over > _OVER_CAP * measured.cap + _EXACT * spec.size else 0.0
    return Candidate(x, taps, measured, broken, spike)


def margins(spec: Specification, mask: Mask, measured: Measurement) -> list[float]:
    """The margin of each band. A value that is to be exact counts as met within rounding."""
    return [
        0.0 if section.is_exact and reading.margin > -_EXACT * spec.size else reading.margin
        for section, reading in zip(mask.sections, measured.readings, strict=True)
    ]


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


def _minimum_phase(spec: Specification, r: np.ndarray) -> np.ndarray:
    try:
        taps = spectral_factor(r)
    except InputError:  # an unfinished solve has left a deep dip
        lifted = r.copy()
        lifted[0] -= extrema(np.r_[r[0], 2 * r[1:]])[1].min()
        taps = spectral_factor(lifted)
    nulls = [s.start for s in spec.mask.sections if s.is_exact and not s.upper]
    if not nulls:
        return taps
    # Rounding in |H|² leaves its square root where H is to vanish; the least change removes it.
    waves = np.exp(-1j * np.outer(nulls, np.arange(len(taps))))
    rows = waves if np.iscomplexobj(taps) else np.vstack([waves.real, waves.imag])
    return taps - np.linalg.lstsq(rows, rows @ taps, rcond=1e-10)[0]
