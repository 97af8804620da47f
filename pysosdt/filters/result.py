"""What every designer returns, and its printed table."""

from dataclasses import dataclass

import numpy as np

from pysosdt.conic.solution import Status
from pysosdt.filters.measure import Reading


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
            f"{self._objective_name} {self.objective:.6e}, bound {self.bound:.6e}",
            *("  ".join(row).rstrip() for row in zip(*padded, strict=True)),
            self._gap_line,
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n".join(filter(None, lines))


def decibels(amplitude: float) -> float:
    """Return ``20 log10 |amplitude|``."""
    return 20 * float(np.log10(abs(amplitude))) if amplitude else -np.inf


def _row(reading: Reading) -> list[str]:
    asked = []
    if reading.error is not None:
        asked.append("gain varies" if reading.gain is None else f"gain {reading.gain:g}")
    if reading.lower is not None and reading.upper is not None:
        asked.append(f"{reading.lower:g} to {reading.upper:g}")
    elif reading.lower is not None or reading.upper is not None:
        asked.append(f"at most {reading.upper:g}" if reading.lower is None else f"at least {reading.lower:g}")
    return [
        reading.name,
        ", ".join(asked),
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
