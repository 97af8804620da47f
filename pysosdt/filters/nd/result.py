"""What `design_fir_nd` returns, with its verdict."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysosdt.filters import verdict
from pysosdt.filters.nd.mask import Mask
from pysosdt.filters.nd.measure import Measured
from pysosdt.filters.nd.plot import plot_surface
from pysosdt.filters.nd.search import is_settled
from pysosdt.filters.result import Design
from pysosdt.filters.wording import decibels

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


def judged(mask: Mask, found: Measured, bound: float, cap_binds: bool = False) -> NdDesign:
    """Give taps their status and notes. An infinite `bound` says that the relaxation is infeasible."""
    notes = verdict.Verdict(
        verdict.breach_notes(found.readings, found.spike if mask.capped else 0, article="")
    )
    if bound == np.inf:
        notes.faults.append(
            "the relaxation cannot certify these limits, so the error is not minimised; raise degree"
        )
        bound = 0.0
    elif not is_settled(mask, found.objective, bound):
        deep = found.objective < _DEEP * mask.floor * max(1, found.peak / mask.top)
        notes.faults.append(verdict.rounding_note("size") if deep else verdict.unfinished_note(bound))
    elif mask.has_objective and found.objective < 100 * mask.floor:
        notes.remarks.append(verdict.rounding_note("size"))
    elif found.objective < _LOOSE * bound:
        notes.remarks.append(
            f"the relaxation certifies only {bound:.4e}, so a higher degree may give a better filter"
        )
    if cap_binds:
        notes.remarks.append(verdict.CAP_BINDS)
    stopbands_only = not any(area.peak_gain or area.lower > 0 or area.upper < 0 for area in mask.areas)
    if not (mask.capped or stopbands_only):
        place = mask.lattice.point_text(found.summit)
        notes.cautions += verdict.spike_notes(found.peak, mask.cap(found.objective), place)
    kind = "capped" if mask.capped else "free"
    return NdDesign(
        **notes.fields(),
        objective=found.objective,
        bound=float(min(bound, found.objective)),
        taps=found.taps,
        _title=f"FIR filter with {mask.lattice.description}",
        _objective_name="largest weighted error" if mask.has_objective else "",
        _readings=found.readings,
        _gap_line=f"gaps ({kind}): highest gain anywhere {found.peak:.6g}, {decibels(found.peak):+.3g} dB",
        _mask=mask,
    )
