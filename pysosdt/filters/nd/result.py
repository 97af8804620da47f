"""What `design_fir_nd` returns, with its verdict."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.nd.mask import Mask
from pysosdt.filters.nd.measure import Measured
from pysosdt.filters.nd.plot import plot_surface
from pysosdt.filters.nd.search import is_settled
from pysosdt.filters.result import Design, decibels

_SPIKE = 1.05  # a free gap that passes the cap by this factor is worth a warning
_LOOSE = 0.999  # a filter this far under the relaxation's optimum shows that the relaxation is not exact
_DEEP = 1e4  # an objective within this factor of the floor has lost digits to rounding


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NdDesign(Design):
    """A multidimensional FIR filter: see `Design` for `status`, `objective`, `margins` and `notes`.

    Attributes
    ----------
    taps : ndarray
        For `scipy.signal.convolve` and `scipy.ndimage.convolve`. The design itself converts to this array.
    bound : float
        The relaxation certifies no lower objective for any filter of this shape.
    """

    taps: np.ndarray
    _mask: Mask

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self.taps, dtype=dtype, copy=copy)

    def plot(self) -> Any:
        """Draw the magnitude as a surface, and in dB with the zones' edges; return the matplotlib figure.

        With more than two dimensions it draws three plane sections instead.
        """
        return plot_surface(self._mask, self.taps, self._readings, self._title)


def judged(mask: Mask, found: Measured, bound: float) -> NdDesign:
    """Give taps their status and notes. An infinite `bound` says that the relaxation is infeasible."""
    faults = [f"{r.name} passes its limit by {-r.margin:.1e}" for r in found.readings if r.margin < 0]
    if mask.capped and found.spike:
        faults.append(f"the gaps pass their cap by {found.spike:.1e}")
    notes = []
    if bound == np.inf:
        faults.append(
            "the relaxation cannot certify these limits, so the error is not minimised; raise degree"
        )
        bound = 0.0
    elif not is_settled(mask, found.objective, bound):
        faults.append(_unsettled_note(mask, found, bound))
    elif mask.has_objective and found.objective < 100 * mask.floor:
        notes.append("rounding, not size, limits this design")
    elif found.objective < _LOOSE * bound:
        notes.append(
            f"the relaxation certifies only {bound:.4e}, so a higher degree may give a better filter"
        )
    spikes = _spike_notes(mask, found)
    kind = "capped" if mask.capped else "free"
    return NdDesign(
        status=Status.inaccurate if faults else Status.optimal,
        objective=found.objective,
        bound=float(min(bound, found.objective)),
        notes=(*faults, *spikes, *notes),
        taps=found.taps,
        _warnings=(*faults, *spikes),
        _title=f"FIR filter with {mask.lattice.description}",
        _objective_name="largest weighted error" * mask.has_objective,
        _readings=found.readings,
        _gap_line=f"gaps ({kind}): highest gain anywhere {found.peak:.6g}, {decibels(found.peak):+.3g} dB",
        _mask=mask,
    )


def _unsettled_note(mask: Mask, found: Measured, bound: float) -> str:
    if found.objective < _DEEP * mask.floor * max(1, found.peak / mask.top):
        return f"rounding, not size, limits this design; the bound is {bound:.4e}"
    return f"the solver stopped early; the bound is {bound:.6e}, and some filter may beat this one"


def _spike_notes(mask: Mask, found: Measured) -> list[str]:
    stopbands_only = not any(area.peak_gain or area.lower > 0 or area.upper < 0 for area in mask.areas)
    if mask.capped or stopbands_only or found.peak <= _SPIKE * mask.cap(found.objective):
        return []
    return [
        f"the gain peaks at {found.peak:.4g} ({decibels(found.peak):.1f} dB) in a gap, "
        f"at {mask.lattice.point_text(found.summit)}; gaps='capped' would prevent it"
    ]
