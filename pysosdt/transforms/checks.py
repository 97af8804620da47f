"""Checks on numeric arguments, for the transforms and for the packages above them."""

from typing import Any

import numpy as np

from pysosdt.errors import InputError


def as_numbers(value: Any, name: str) -> np.ndarray:
    """Return a finite float64 or complex128 copy."""
    try:
        array = np.asarray(value)
        array = array.astype(np.result_type(array.dtype, float), casting="safe")
        finite = np.isfinite(array).all()
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if not finite:
        raise InputError(f"{name} must be finite, with no NaN or Inf")
    return array


def as_real(value: Any, name: str) -> np.ndarray:
    """Return a finite float64 copy."""
    array = as_numbers(value, name)
    if array.imag.any():
        raise InputError(f"{name} must be real, not complex")
    return array.real


def as_count(value: Any, name: str, least: int = 0) -> int:
    """Return a whole number, which MATLAB passes as a float."""
    if value is None or isinstance(value, bool | np.bool | str):
        raise InputError(f"{name} must be a whole number >= {least}, not {value!r}")
    array = as_real(value, name)
    if array.size != 1:
        raise InputError(f"{name} must be one whole number, not a list of {array.size}")
    if array.item() % 1 or array.item() < least:
        raise InputError(f"{name} must be a whole number >= {least}, not {array.item():g}")
    if array.item() > 2**53:  # where floats stop counting
        raise InputError(f"{name} is too large: {array.item():g}")
    return int(array.item())


def as_interval(start: Any, stop: Any) -> tuple[float, float]:
    """Return the ends of an interval that is not empty. They may be infinite."""
    try:
        start, stop = (np.asarray(end).astype(float, casting="same_kind").item() for end in (start, stop))
    except (TypeError, ValueError):
        raise InputError("start and stop must each be one real number") from None
    if not start < stop:
        raise InputError(f"start must be less than stop, but the interval is [{start:g}, {stop:g}]")
    return start, stop
