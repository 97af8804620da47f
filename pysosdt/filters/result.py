"""What every designer returns, and its printed table."""

import warnings
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.band import limits_text
from pysosdt.filters.mask import Mask
from pysosdt.filters.measure import Measurement, Reading

ACCURACY = 1e-4  # an optimal objective is this close to its bound, relatively
_SPIKE = 1.05  # a free gap that passes the cap by this factor is worth a warning


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design:
    """A filter with what was measured on it. It prints as a short table.

    Attributes
    ----------
    status : Status
        `optimal` if every hard limit holds and the objective is within 1e-4 of the bound, or within
        rounding of it. Else `inaccurate`, and `notes` says why.
    objective : float
        Measured on the returned coefficients, at every frequency.
    bound : float
        No filter of this size and kind has a lower objective.
    margins : ndarray
        For each band, the distance to its nearer hard limit: negative if one is broken, and inf if
        the band has none.
    notes : tuple of str
        What the user should know about this result.
    """

    status: Status
    objective: float
    bound: float
    notes: tuple[str, ...] = ()
    _title: str
    _objective_name: str
    _readings: list[Reading]
    _gap_line: str = ""
    _warnings: tuple[str, ...] = ()  # the notes that a user who prints nothing must still see

    @property
    def margins(self) -> np.ndarray:
        """See the class."""
        return np.array([reading.margin for reading in self._readings])

    def doubted(self, note: str) -> Self:
        """Return the design as `inaccurate`, for this reason."""
        notes, shown = (note, *self.notes), (note, *self._warnings)
        return replace(self, status=Status.inaccurate, notes=notes, _warnings=shown)

    def warn(self) -> None:
        """Issue the warnings, at the caller of the designer that calls this."""
        for note in self._warnings:
            warnings.warn(note, stacklevel=3)

    def __repr__(self) -> str:
        rows = [["", "asked", "lowest", "highest", "error", "dB", "margin"], *map(_row, self._readings)]
        columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
        padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
        lines = [
            f"{self._title}: {self.status}",
            self._objective_name and f"{self._objective_name} {self.objective:.6e}, bound {self.bound:.6e}",
            *("  ".join(row).rstrip() for row in zip(*padded, strict=True)),
            self._gap_line,
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n".join(filter(None, lines))


def decibels(amplitude: float) -> float:
    """Return ``20 log10 |amplitude|``."""
    return 20 * float(np.log10(abs(amplitude))) if amplitude else -np.inf


def breach_notes(readings: list[Reading]) -> list[str]:
    """Name each hard limit that is broken."""
    return [f"the {r.name} passes its limit by {-r.margin:.1e}" for r in readings if r.margin < 0]


def spike_notes(mask: Mask, measured: Measurement) -> list[str]:
    """Point out a free gap that rises far above every band."""
    height, angle = measured.gap_peak
    if mask.capped or height <= _SPIKE * measured.cap:
        return []
    return [
        f"the gain peaks at {height:.4g} ({decibels(height):.1f} dB) in a gap, "
        f"at {mask.frequency(angle):.4g}; gaps='capped' would prevent it"
    ]


def cap_binds(mask: Mask, measured: Measurement) -> bool:
    """Whether the response touches the cap within a gap, and not only at the edge of a band."""
    edges = np.array([edge for section in mask.sections for edge in (section.start, section.stop)])
    return mask.capped and any(
        height > measured.cap * (1 - 1e-6) and np.abs(edges - angle).min() > 1e-6
        for height, angle in measured.gap_peaks
    )


def gap_line(mask: Mask, measured: Measurement) -> str:
    """The line of the table for the gaps."""
    height = measured.gap_peak[0]
    kind = "capped" if mask.capped else "free"
    return f"gaps ({kind}): highest {height:.6g}, {decibels(height):+.3g} dB" if mask.gaps else ""


def _row(reading: Reading) -> list[str]:
    asked = []
    if reading.error is not None:
        asked.append("gain varies" if reading.gain is None else f"gain {reading.gain:g}")
    return [
        reading.name,
        ", ".join(filter(None, [*asked, limits_text(reading)])),
        f"{reading.low:.6g}",
        f"{reading.high:.6g}",
        "" if reading.error is None else f"{reading.error:.3e}",
        _decibel_text(reading),
        "" if reading.margin == np.inf else f"{reading.margin:.1e}",
    ]


def _decibel_text(reading: Reading) -> str:
    """The peak of a stopband, and the range of any other band."""
    least, most = sorted((abs(reading.low), abs(reading.high)))
    if reading.low <= 0 <= reading.high or reading.gain == 0 or (reading.error is None and not reading.lower):
        return f"{decibels(most):.2f}"
    return f"{decibels(least):+.3g} to {decibels(most):+.3g}"
