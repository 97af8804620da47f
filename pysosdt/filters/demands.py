"""The rules on gains and hard limits that hold for a band and a zone alike."""

from typing import Any

import numpy as np

from pysosdt.errors import InputError
from pysosdt.filters.arguments import ContradictionError, as_number, check_size

_FAR = 100  # times the largest amplitude that is asked for


def checked_limits(gain: Any, lower: Any, upper: Any, name: str) -> tuple[float | None, float | None]:
    """Return the hard limits as numbers. An infinite one is no limit."""
    lower = _as_limit(lower, f"the lower limit of {name}", -np.inf)
    upper = _as_limit(upper, f"the upper limit of {name}", np.inf)
    if gain is None and lower is None and upper is None:
        raise InputError(f"{name} asks for nothing: give it a gain, or a lower or upper limit")
    if upper is not None and lower is None:
        check_magnitude_limit(upper, name)
    if upper is not None and lower is not None and lower > upper:
        raise ContradictionError(f"the lower limit of {name}, {lower:g}, is above its upper limit, {upper:g}")
    return lower, upper


def check_magnitude_limit(upper: float, name: str) -> None:
    """Refuse a negative limit on ``|H|``."""
    if upper < 0:
        raise ContradictionError(
            f"the upper limit of {name} is on |H| and cannot be {upper:g}; limits are amplitudes, not dB"
        )


def check_room(lower: float, upper: float, name: str) -> None:
    """Refuse an exact value on more than a single frequency."""
    if lower == upper:
        raise ContradictionError(
            f"the limits of {name} leave no room around {upper:g}; only a single frequency can be exact"
        )


def check_overlap(lower: float, upper: float, meeting: str) -> None:
    """Refuse limits that cross where two bands or zones meet. `meeting` says which, and where."""
    if lower > upper:
        raise ContradictionError(
            f"{meeting}, where one needs at least {lower:g} and the other at most {upper:g}"
        )


def is_one_sided(lower: float, upper: float, top: float) -> bool:
    """Whether there is no upper limit, or only one so far above `top` that the middle is no place to aim."""
    return upper == np.inf or (top > 0 and upper > _FAR * top and lower > -_FAR * top)


def _as_limit(value: Any, name: str, absent: float) -> float | None:
    is_float = isinstance(value, float | np.floating | np.ndarray) and np.size(value) == 1
    if value is None or (is_float and value == absent):
        return None
    limit = as_number(value, name)
    check_size(limit, name)
    return limit
