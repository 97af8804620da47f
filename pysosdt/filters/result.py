"""What every designer returns, and its printed table."""

import warnings
from dataclasses import dataclass

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.mask import Mask
from pysosdt.filters.measure import Measurement, Reading
from pysosdt.filters.wording import decibels, demands_text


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
    _objective_name: str  # empty if no band has a gain
    _readings: list[Reading]
    _gap_line: str = ""
    _warnings: tuple[str, ...] = ()  # the notes that a user who prints nothing must still see

    @property
    def margins(self) -> np.ndarray:
        """See the class."""
        return np.array([reading.margin for reading in self._readings])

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


def warn_of(design: Design) -> None:
    """Issue a design's warnings, at the caller of the designer that calls this."""
    for note in design._warnings:
        warnings.warn(note, stacklevel=3)


def gap_line(mask: Mask, measured: Measurement) -> str:
    """The line of the table for the gaps."""
    height = measured.gap_peak[0]
    kind = "capped" if mask.capped else "free"
    return f"gaps ({kind}): highest {height:.6g}, {decibels(height):+.3g} dB" if mask.gaps else ""


def _row(reading: Reading) -> list[str]:
    return [
        reading.name,
        demands_text(reading),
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
