"""Guarded access to HDF5, for MAT v7.3 and for Octave's own layout.

A file may not lead to another file (links, external storage, virtual datasets) or load a filter plugin.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, BinaryIO

import h5py
import numpy as np

from pysosdt.errors import InputError
from pysosdt.files import variables
from pysosdt.files.limits import Budget
from pysosdt.files.variables import damaged

_BUILT_IN_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}

# What h5py raises on a damaged file, and what we meet when an object is not of the sort that its place needs.
_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, IndexError, OverflowError)


@contextmanager
def opened(stream: BinaryIO) -> Iterator[h5py.File]:
    """Yield the root group. Variables are read lazily, so their damage also surfaces here."""
    try:
        with h5py.File(stream, "r") as file:
            yield file
    except InputError:
        raise
    except _DAMAGE as error:
        raise damaged(f"HDF5: {error}") from error


def member(group: h5py.Group, name: str) -> Any:
    """Open a member of a group. A soft link is refused too, as it may pass through an external one."""
    if "/" in name or not isinstance(group.get(name, getlink=True), h5py.HardLink):
        if not group.id.links.exists(name.encode()):
            raise damaged(f"HDF5: {name} is missing")
        raise InputError(f"{name} is an HDF5 link, which could lead to another file; store the data itself")
    return group[name]


def members(group: h5py.Group, interpret: Callable[[Any], variables.Variable]) -> variables.Workspace:
    """List the variables of a group. Names that start with # are bookkeeping."""
    return {name: interpret(member(group, name)) for name in group if not name.startswith("#")}


def text(value: Any) -> str:
    """Decode a string of fixed or of variable length."""
    value = np.ravel(value)[0]
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).partition("\0")[0]


def raw(dataset: h5py.Dataset, budget: Budget) -> np.ndarray:
    """Read a dataset as it is stored."""
    settings = dataset.id.get_create_plist()
    if settings.get_external_count() or dataset.is_virtual:
        raise InputError(f"{dataset.name} keeps its data in another file; store the data itself")
    if {settings.get_filter(k)[0] for k in range(settings.get_nfilters())} - _BUILT_IN_FILTERS:
        raise InputError(f"{dataset.name} needs an HDF5 filter other than gzip; save it again without")
    size = max(math.prod(dataset.shape), math.prod(dataset.chunks or ()))
    budget.reserve(
        size * math.ceil(dataset.dtype.itemsize / 16), f"a {variables.describe(dataset.shape[::-1])}"
    )
    if dataset.dtype.hasobject and h5py.check_ref_dtype(dataset.dtype) is not h5py.Reference:
        raise damaged(f"HDF5: {dataset.name} has an unexpected type")
    return np.asarray(dataset[()])


def numbers(dataset: h5py.Dataset, budget: Budget) -> np.ndarray:
    """Read an array. Both layouts store it transposed, and complex numbers as pairs."""
    array = raw(dataset, budget).T
    if array.dtype.names == ("real", "imag"):
        return variables.join_complex(array["real"], array["imag"])
    if array.dtype.kind not in "biufc":
        raise damaged(f"HDF5: {dataset.name} does not hold numbers")
    return array


def vector(group: h5py.Group, name: str, budget: Budget) -> np.ndarray:
    """Read a member as a 1-D array."""
    return numbers(member(group, name), budget).ravel()


def empty(dataset: h5py.Dataset, budget: Budget) -> variables.Variable:
    """Interpret the dimensions that stand for an empty array."""
    return variables.Variable(variables.NUMBERS, partial(_empty, dataset, budget))


def _empty(dataset: h5py.Dataset, budget: Budget) -> np.ndarray:
    return variables.dense(np.zeros(0), variables.as_shape(numbers(dataset, budget)))
