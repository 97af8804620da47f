"""Whether hard limits can be met: the filter that uses the least of their room, or what conflicts."""

from dataclasses import replace

import numpy as np

from pysosdt.errors import InfeasibleError
from pysosdt.filters.band import Band, limits_text
from pysosdt.filters.fir.search import Search
from pysosdt.filters.fir.specification import Specification
from pysosdt.filters.progress import ProgressLine
from pysosdt.filters.result import cap_binds, decibels
from pysosdt.filters.section import Section
from pysosdt.programs import Program

_TAME = 10
_ROOMY = 0.05  # a filter that uses this share of the room needs no improving


def roomiest(spec: Specification, progress: ProgressLine) -> Search:
    """Minimise the largest share of a band's room that the error takes. The limits can be met if it is 1."""
    sections = [section for section in spec.mask.sections if section.has_limits]
    capped = spec.mask.cap(np.inf)[0] < np.inf  # or else the cap grows with the error, without end
    mask = spec.mask_of([_as_objective(section) for section in sections], "max", capped)
    # A free gap may hold a spike, but should not for the sake of room that nobody needs.
    for highest in [_TAME * spec.size] * (not mask.capped) + [np.inf]:
        search = Search(spec.with_mask(mask, highest), progress, enough=_ROOMY)
        if search.bound > 1 or (search.best.legal and search.best.measured.objective <= 1):
            break
    if search.conflicting and not search.best.legal:
        givens = _givens(spec, sections) + ["the cap on the gaps"] * mask.capped
        raise InfeasibleError(f"with {spec.description}, these cannot all hold: {_listed(givens)}")
    return search


def within_limits(spec: Specification, progress: ProgressLine) -> np.ndarray:
    """Return coefficients that keep the limits and the constraints, as far as rounding lets them.

    Raises
    ------
    InfeasibleError
        If there are none.
    """
    x = _within_constraints(spec)
    if not any(section.has_limits for section in spec.mask.sections):
        return x
    search = roomiest(spec, progress)
    if search.practical_bound > 1:
        raise InfeasibleError(
            f"no filter with {spec.description} keeps the limits: {shortfall(spec, search)}"
        )
    return search.best.x


def shortfall(spec: Specification, search: Search) -> str:
    """Say which limits conflict, and by how much."""
    measured, sections = search.best.measured, [s for s in spec.mask.sections if s.has_limits]
    ratio = measured.objective
    misses = [
        f"the {s.name} ({limits_text(s.band)}) by {max(s.lower - reading.low, reading.high - s.upper):.3g}"
        for s, reading in zip(sections, measured.readings, strict=True)
        if reading.cost > max(1, 0.999 * ratio)
    ]
    givens = _givens(spec, sections) + ["the cap on the gaps"] * cap_binds(search.spec.mask, measured)
    if search.bound <= 1 and search.at_ceiling:
        givens.append(f"gaps under {decibels(measured.gap_peak[0]):.0f} dB, beyond which rounding takes over")
    return (
        f"the nearest misses {_listed(misses)}{', given ' * bool(givens)}{_listed(givens)}; "
        f"{'these tolerances' if len(misses) > 1 else 'that tolerance'} would have to be "
        + (f"{ratio:.4g} times as wide" if ratio > 1.1 else f"{100 * (ratio - 1):.3g}% wider")
    )


def _as_objective(section: Section) -> Band:
    """A band whose weighted error is 1 at the section's limits. Without two sides to them, they stay hard."""
    if section.is_exact or section.upper == np.inf:
        return replace(section.band, gain=None, weight=1)
    lower = section.lower if section.lower > -np.inf else -section.upper
    return Band(
        section.band.start, section.band.stop, (section.upper + lower) / 2, 2 / (section.upper - lower)
    )


def _within_constraints(spec: Specification) -> np.ndarray:
    """Return coefficients that keep the inequalities on the taps, or raise."""
    if not len(spec.g):
        return spec.x0
    x = spec.x0
    if spec.null.shape[1]:
        program = Program()
        unknown, miss = x + spec.size * (spec.null @ program.vector(spec.null.shape[1])), program.scalar()
        sizes = spec.size * np.where(spec.G.any(axis=1), np.abs(spec.G).max(axis=1), 1)
        program.require((spec.G @ unknown - spec.g) / sizes <= miss)
        program.require(miss >= -1e-3)
        program.minimize(miss)
        x = program.solve(tol=1e-9, atol=1e-11)[unknown]
    excess = {rows.name: rows.excess(x) for rows in spec.constraints}
    if names := [name for name, value in excess.items() if value > 1e-8 * spec.size]:
        others = [
            given
            for given in _givens(spec, [s for s in spec.mask.sections if s.is_exact])
            if given not in names
        ]
        raise InfeasibleError(
            f"{_listed(names)} cannot hold with {_listed([spec.description, *others])}: "
            f"the nearest taps miss by {max(excess.values()):.3g}"
        )
    return x


def _givens(spec: Specification, sections: list[Section]) -> list[str]:
    """The conditions that stay hard while the tolerances widen."""
    bands = [f"the {s.name} ({limits_text(s.band)})" for s in sections if s.is_exact or s.upper == np.inf]
    return bands + [f"nyquist={spec.nyquist}"] * bool(spec.nyquist) + [rows.name for rows in spec.constraints]


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
