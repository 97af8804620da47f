"""One band of a filter specification, as the user states it."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from pysosdt.errors import InfeasibleError, InputError
from pysosdt.transforms.checks import as_numbers, as_real

Profile = complex | tuple[complex, complex] | Callable[[Any], Any]


class ContradictionError(InputError, InfeasibleError):
    """Limits that no filter of any size can meet: bad input, and a mask that cannot be met."""


@dataclass(frozen=True, repr=False)
class Band:
    """A range of frequencies, with a gain to approximate, hard limits to keep, or both.

    Gains and limits are linear amplitudes: the real amplitude for linear phase, else ``|H|``.

    Parameters
    ----------
    start, stop : float
        The edges, in the units of the designer's `fs`. Equal edges make a single frequency.
    gain : float, pair or callable, optional
        Makes the band part of the objective. A pair is a straight line across the band, and a
        callable is a function of frequency. It may be complex in a design with a `delay`.
    weight : float, pair or callable
        Multiplies the error in the objective.
    lower, upper : float, optional
        Hard limits, which hold at every frequency of the band. `upper` alone bounds ``|H|``.

    Examples
    --------
    >>> import pysosdt as ps
    >>> ps.Band(0, 0.2, lower=0.99, upper=1.01)
    Band(0, 0.2, lower=0.99, upper=1.01)
    >>> ps.Band(0.3, 1, gain=0, weight=[1, 10])
    Band(0.3, 1, gain=0, weight=(1, 10))
    """

    start: float
    stop: float
    gain: Profile | None = None
    weight: Profile = 1
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        start, stop = as_number(self.start, "a band's start"), as_number(self.stop, "a band's stop")
        if start > stop:
            raise InputError(
                f"a band's start must not exceed its stop, but it runs from {start:g} to {stop:g}"
            )
        name = f"the band {edges_text(start, stop)}"
        gain = None if self.gain is None else _as_profile(self.gain, f"the gain of {name}", start == stop)
        weight = _as_profile(self.weight, f"the weight of {name}", start == stop)
        if not callable(weight):
            check_weight(np.ravel(weight), name)
        lower, upper = checked_limits(self.lower, self.upper, name)
        if gain is None and lower is None and upper is None:
            raise InputError(f"{name} asks for nothing: give it a gain, or a lower or upper limit")
        if start < stop and upper is not None and upper == (lower or 0):
            raise ContradictionError(
                f"the limits of {name} leave no room around {upper:g}; only a single frequency can be exact"
            )
        for field, value in zip(vars(self), (start, stop, gain, weight, lower, upper), strict=True):
            object.__setattr__(self, field, value)

    def __repr__(self) -> str:
        options = [
            f", {field}={_text(value)}"
            for field, value in list(vars(self).items())[2:]
            if value is not None and (field, value) != ("weight", 1)
        ]
        return f"Band({_text(self.start)}, {_text(self.stop)}{''.join(options)})"


def as_number(value: Any, name: str) -> float:
    """Return one finite real number."""
    if value is None or isinstance(value, str) or callable(value):
        raise InputError(f"{name} must be a number, not {type(value).__name__}")
    array = as_real(_plain(value), name)
    if array.size != 1:
        raise InputError(f"{name} must be one number, not {array.size}")
    return float(array.item())


def as_choice(value: Any, name: str, *choices: str) -> str:
    """Return one of the named options."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
    return value


def checked_limits(lower: Any, upper: Any, name: str) -> tuple[float | None, float | None]:
    """Return the hard limits as numbers. An infinite one is no limit."""
    lower, upper = (
        None if value is None or _equals(value, none) else as_number(value, f"the {side} limit of {name}")
        for value, side, none in ((lower, "lower", -np.inf), (upper, "upper", np.inf))
    )
    if upper is not None and lower is not None and lower > upper:
        raise ContradictionError(f"the lower limit of {name}, {lower:g}, is above its upper limit, {upper:g}")
    if upper is not None and lower is None and upper < 0:
        raise ContradictionError(
            f"the upper limit of {name} bounds |H| and cannot be {upper:g}; limits are amplitudes, not dB"
        )
    return lower, upper


def check_weight(values: np.ndarray, name: str) -> None:
    """Refuse weights that are complex, negative or zero throughout."""
    if values.imag.any() or values.real.min() < 0 or not values.any():
        raise InputError(f"the weight of {name} must be positive, not {values[values.real.argmin()]:g}")


def edges_text(start: float, stop: float) -> str:
    """Name a range of frequencies."""
    return f"at {start:g}" if start == stop else f"{start:g} to {stop:g}"


def limits_text(limits: Any) -> str:
    """Describe the `lower` and `upper` of a band, a zone or a reading; either may be None."""
    lower, upper = limits.lower, limits.upper
    if lower is None:
        return "" if upper is None else f"at most {upper:g}"
    if upper is None:
        return f"at least {lower:g}"
    digits = 6 if lower == upper else max(6, 3 + int(np.log10(max(-lower, upper) / (upper - lower))))
    return f"exactly {lower:g}" if lower == upper else f"{lower:.{digits}g} to {upper:.{digits}g}"


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, Fraction) else value


def _equals(value: Any, number: float) -> bool:
    return isinstance(value, float | np.floating | np.ndarray) and np.size(value) == 1 and value == number


def _as_profile(value: Any, name: str, single: bool) -> Profile:
    if callable(value):
        return value
    rule = f"{name} must be a number, a pair of numbers or a function of frequency"
    if value is None or isinstance(value, str):
        raise InputError(f"{rule}, not {type(value).__name__}")
    array = as_numbers(_plain(value), name).ravel()
    if array.size not in (1, 2):
        raise InputError(f"{rule}, not {array.size} numbers")
    values = (array if array.imag.any() else array.real).tolist()
    if values[0] == values[-1]:
        return values[0]
    if single:
        raise InputError(f"{name} cannot slope, as the band is a single frequency")
    return values[0], values[1]


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({_text(value[0])}, {_text(value[1])})"
    return repr(value).removesuffix(".0")
