"""The status of a design and its notes, in the same words for every kind of filter."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.mask import Mask
from pysosdt.filters.measure import Measurement, Reading
from pysosdt.filters.wording import decibels

ACCURACY = 1e-4  # an optimal objective is this close to its bound, relatively
OVER_CAP = 1e-8  # a cap is met at a band's edge, so it cannot be kept clear as a limit is
EXCUSED = 1e-6  # the most error in one band that rounding in a heavier one may account for
CAP_BINDS = "the cap on the gaps binds; gaps='free' would give a lower error, and a peak in a gap"

_SPIKE = 1.05  # a free gap that passes the cap by this factor is worth a warning


@dataclass
class Verdict:
    """The notes on a design. `faults` make it inaccurate; they and the `cautions` are also warned of."""

    faults: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def fields(self) -> dict[str, Any]:
        """Return the fields of a `Design` that follow from it."""
        return {
            "status": Status.inaccurate if self.faults else Status.optimal,
            "notes": (*self.faults, *self.cautions, *self.remarks),
            "_warnings": (*self.faults, *self.cautions),
        }


def excusable(rounding: float, top: float, lightest: float) -> float:
    """Return how much of a weighted error may pass as `rounding`, given the least weight of any band."""
    return min(rounding, EXCUSED * top * lightest)


def rounding_note(size: str) -> str:
    """Say that a larger filter would not help. `size` is what this kind of filter is measured in."""
    return f"rounding, not {size}, limits this design"


def unfinished_note(bound: float) -> str:
    """Say that the objective is not shown to be the least."""
    return f"the search stopped early; the bound is {bound:.6e}, so a better filter may exist"


def breach_notes(readings: list[Reading], spike: float, article: str = "the ") -> list[str]:
    """Name each hard limit that is broken, and the cap if the gaps pass it by `spike`."""
    notes = [f"{article}{r.name} passes its limit by {-r.margin:.1e}" for r in readings if r.margin < 0]
    if spike:
        notes.append(f"the gaps pass their cap by {spike:.1e}; gaps='free' would lift it")
    return notes


def spike_notes(height: float, cap: float, place: str) -> list[str]:
    """Point out the peak of a free gap, if it rises far above every band."""
    if height <= _SPIKE * cap:
        return []
    return [
        f"the gain peaks at {height:.4g} ({decibels(height):.1f} dB) in a gap, at {place}; "
        "gaps='capped' would prevent it"
    ]


def gap_notes(mask: Mask, measured: Measurement) -> list[str]:
    """Return `spike_notes` for a filter in one dimension."""
    height, angle = measured.gap_peak
    return [] if mask.capped else spike_notes(height, measured.cap, f"{mask.frequency(angle):.4g}")


def cap_binds(mask: Mask, measured: Measurement) -> bool:
    """Whether the response touches the cap within a gap, and not only at the edge of a band."""
    edges = np.array([edge for section in mask.sections for edge in (section.start, section.stop)])
    return mask.capped and any(
        height > measured.cap * (1 - 1e-6) and np.abs(edges - angle).min() > 1e-6
        for height, angle in measured.gap_peaks
    )
