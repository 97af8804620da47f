"""A checked list of bands, and the gaps between them."""

from itertools import combinations
from typing import Any

import numpy as np

from pysosdt.errors import InputError
from pysosdt.filters.band import Band, ContradictionError, as_choice, as_number, edges_text
from pysosdt.filters.section import Section

_TOUCH = 1e-12  # edges this close, in radians, are one edge that arithmetic has rounded in two ways
_SAME_GAIN = 1e-9


class Mask:
    """What a one-dimensional design must do.

    Parameters
    ----------
    bands : Band or sequence of Band
    fs, gaps, norm
        As the user passed them to the designer.
    signed : bool
        Whether gains and limits are on a real amplitude, which may be negative, or on ``|H|``.
    phased : bool
        Whether gains are for the complex response, with limits on ``|H|``.
    two_sided : bool
        Whether the axis starts at -pi even if no band has a negative edge.

    Attributes
    ----------
    sections : list of Section
        One for each band, in the user's order.
    gaps : list of (start, stop)
        In radians, from 0 to pi, or from -pi if the mask is `two_sided`.
    top : float
        The largest amplitude that is asked for, or 0.
    """

    def __init__(
        self,
        bands: Any,
        *,
        fs: Any = 2,
        gaps: Any = "capped",
        norm: Any = "max",
        signed: bool = False,
        phased: bool = False,
        two_sided: bool = False,
    ) -> None:
        self.fs = as_number(fs, "fs")
        if self.fs <= 0:
            raise InputError(f"fs must be positive, not {self.fs:g}")
        self.capped = as_choice(gaps, "gaps", "capped", "free") == "capped"
        self.norm = as_choice(norm, "norm", "max", "energy")
        self.signed, self.phased = signed, phased
        self.bands = as_bands(bands)
        self.sections = [Section(band, k, self.fs, signed) for k, band in enumerate(self.bands)]
        self.two_sided = two_sided or any(section.start < -_TOUCH for section in self.sections)
        self.has_objective = any(section.has_gain for section in self.sections)
        for section in self.sections:
            self._check_section(section)
        for first, second in combinations(self.sections, 2):
            self._check_pair(first, second)
        self.top = max(section.top for section in self.sections)
        self.gaps = self._find_gaps()

    def frequency(self, angle: Any) -> Any:
        """Convert radians to the user's units."""
        return angle / np.pi * self.fs / 2

    def range_text(self, start: float, stop: float) -> str:
        """Name a range of angles in the user's units."""
        return edges_text(self.frequency(start), self.frequency(stop))

    def cap(self, error: float) -> tuple[float, float]:
        """Return the highest ``|H|`` that any band allows at this largest weighted error, and its slope.

        It is infinite if some band has only a lower limit.
        """
        return max(self._allowed(section, error) for section in self.sections)

    def _allowed(self, section: Section, error: float) -> tuple[float, float]:
        limit = max(section.upper, -section.lower if self.signed else 0), 0.0
        if not section.has_gain or (self.norm == "energy" and limit[0] < np.inf):
            return limit
        gains, weights = (values[section.samples[1] > 0] for values in section.samples)
        levels = np.abs(gains) + error / weights
        return min(limit, (float(levels.max()), float(1 / weights[levels.argmax()])))

    def _find_gaps(self) -> list[tuple[float, float]]:
        gaps, reached = [], -np.pi if self.two_sided else 0.0
        for start, stop in [*sorted((s.start, s.stop) for s in self.sections), (np.pi, np.pi)]:
            if start > reached + _TOUCH:
                gaps.append((reached, start))
            reached = max(reached, stop)
        return gaps

    def _check_section(self, section: Section) -> None:
        band, name = section.band, f"the {section.name}"
        if max(-band.start, band.stop) > self.fs / 2 * (1 + _TOUCH):
            raise InputError(
                f"{name} passes the Nyquist frequency, {self.fs / 2:g}; "
                f"edges are in the units of fs={self.fs:g}"
            )
        gains = section.samples[0]
        if (edge := section.pole(self.norm)) is not None:
            raise InputError(
                f"the gain of {name} is infinite at {edge:g}, and so is the error of any filter; "
                "end the band short of it, or give a weight that falls to 0 there"
            )
        if gains.imag.any() and not self.phased:
            raise InputError(
                f"the gain of {name} is complex; only an FIR design with a delay can follow a phase"
            )
        if not self.signed and not self.phased and gains.real.min() < -_SAME_GAIN * np.abs(gains).max():
            raise InputError(
                f"the gain of {name} is for |H| and cannot be {gains.real.min():g}; "
                "gains are amplitudes, not dB"
            )
        if not self.signed and section.upper < 0:
            raise ContradictionError(
                f"the upper limit of {name} is on |H| and cannot be {section.upper:g}; "
                "limits are amplitudes, not dB"
            )
        if self.norm == "energy" and section.has_gain and section.start == section.stop:
            raise InputError(
                f"{name} is a single frequency and has no energy; "
                "fix its value with lower and upper, not gain"
            )

    def _check_pair(self, first: Section, second: Section) -> None:
        start, stop = max(first.start, second.start), min(first.stop, second.stop)
        if start > stop + _TOUCH:
            return
        touching = stop - start <= _TOUCH
        pair = f"the {first.name} and the {second.name}"
        where = (
            f"meet at {self.frequency(start):g}" if touching else f"overlap on {self.range_text(start, stop)}"
        )
        lower, upper = max(first.lower, second.lower), min(first.upper, second.upper)
        if lower > upper:
            raise ContradictionError(
                f"{pair} {where}, where one needs at least {lower:g} and the other at most {upper:g}"
            )
        if not (first.has_gain and second.has_gain) or (touching and self.norm == "energy"):
            return
        angles = np.linspace(start, stop, 1 if touching else 101)
        a, b = first.gain(angles), second.gain(angles)
        worst = np.abs(a - b).argmax()
        if abs(a[worst] - b[worst]) > _SAME_GAIN * max(first.top, second.top):
            raise InputError(
                f"{pair} {where} with different gains, {a[worst]:g} and {b[worst]:g}; "
                "leave a transition band between them"
            )


def as_bands(bands: Any) -> tuple[Band, ...]:
    """Return the bands of a list, or a lone band, as a tuple."""
    if isinstance(bands, Band):
        return (bands,)
    rule = "bands must be a list of Band(start, stop, gain=...)"
    try:
        bands = tuple(bands)
    except TypeError:
        raise InputError(f"{rule}, not {type(bands).__name__}") from None
    if not bands:
        raise InputError(f"{rule}, but it is empty")
    for band in bands:
        if not isinstance(band, Band):
            raise InputError(f"{rule}, but it holds {type(band).__name__}")
    return bands
