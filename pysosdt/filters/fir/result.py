"""What `design_fir` returns, with its verdict."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.fir import corridors
from pysosdt.filters.fir.candidate import Candidate, amplitude, margins, measure_taps
from pysosdt.filters.fir.specification import RESOLUTION, Specification
from pysosdt.filters.measure import Measurement
from pysosdt.filters.plot import plot_response
from pysosdt.filters.result import ACCURACY, Design, breach_notes, cap_binds, decibels, gap_line, spike_notes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FirDesign(Design):
    """An FIR filter: see `Design` for `status`, `objective`, `bound`, `margins` and `notes`.

    Attributes
    ----------
    taps : ndarray
        For `scipy.signal.freqz` and `lfilter`. The design itself converts to this array.
    """

    taps: np.ndarray
    _spec: Specification
    _measured: Measurement

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self.taps, dtype=dtype, copy=copy)

    def plot(self) -> Any:
        """Draw the response with its mask, and return the matplotlib figure."""
        spec, points = self._spec, max(4000, 24 * len(self.taps))
        return plot_response(spec.asked, amplitude(spec, self.taps), self._measured, self._title, points)


def judged(spec: Specification, found: Candidate, bound: float = 0.0, rounding: bool = False) -> FirDesign:
    """Give taps their status and notes. `rounding` says that the search ended at what doubles can resolve."""
    mask = spec.asked
    measured = found.measured if spec.mask is mask else measure_taps(spec, mask, found.taps)
    readings = [
        replace(r, margin=m)
        for r, m in zip(measured.readings, margins(spec, mask, measured, found.taps), strict=True)
    ]
    objective, bound = measured.objective, min(bound, measured.objective) if found.legal else 0.0
    faults = breach_notes(readings)
    faults += [
        f"{r.name} is broken by {r.excess(found.x):.1e}" for r in spec.constraints if r.excess(found.x)
    ]
    if found.spike:
        faults.append(f"the gaps pass their cap by {found.spike:.1e}; gaps='free' would lift it")
    notes: list[str] = []
    if spec.mask is not mask:
        faults.append(
            _rounding_note(spec, measured, "the limits are closer than rounding, not length, allows")
        )
    elif objective - bound > ACCURACY * objective and (rounding or not faults):
        if not rounding:
            faults.append(
                f"the solver could not close the gap to the bound, {bound:.6e}; better taps may exist"
            )
        else:
            note = _rounding_note(spec, measured, "rounding, not length, limits this design")
            (notes if _within_rounding(spec, objective, bound) else faults).append(note)
    if mask.has_objective and not (rounding or found.spike) and cap_binds(mask, measured):
        notes.append("the cap on the gaps binds; gaps='free' would give a lower error, and a peak in a gap")
    spikes = [] if spec.stopbands_only else spike_notes(mask, measured)
    return FirDesign(
        status=Status.inaccurate if faults else Status.optimal,
        objective=float(objective),
        bound=float(bound),
        notes=(*faults, *spikes, *notes),
        taps=found.taps,
        _warnings=(*faults, *spikes),
        _title=f"FIR filter with {spec.description}",
        _objective_name={"max": "largest weighted error", "energy": "energy"}[mask.norm] * mask.has_objective,
        _readings=readings,
        _gap_line=gap_line(mask, measured),
        _spec=spec,
        _measured=measured,
    )


def _within_rounding(spec: Specification, objective: float, bound: float) -> bool:
    """Whether no filter can be better by more than the rounding of ordinary taps."""
    mask = spec.asked
    weight = max(weight for _, weight in corridors.typical(mask))
    return (
        corridors.level_of(mask, objective) - corridors.level_of(mask, bound)
        <= 3 * RESOLUTION * spec.size * weight
    )


def _rounding_note(spec: Specification, measured: Measurement, fact: str) -> str:
    if measured.gap_peak[0] > 1e3 * spec.size:
        return f"{fact}: a peak of {decibels(measured.gap_peak[0]):.0f} dB in a gap uses up the digits"
    if spec.squared and not (measured.objective and _within_rounding(spec, measured.objective, 0)):
        return f"{fact}: minimum phase works on |H|², which loses digits from 110 dB and ends at 130"
    return f"{fact}: double precision resolves about 1e-13 of the gain"
