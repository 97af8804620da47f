"""Values as they cross the bridge in MAT v6 files: the other halves of pack.m and unpack.m.

A matrix arrives as a 2-D float or complex array, a scalar as a Python number, a struct as a dict, and a
cell as a list. On the way back, a 1-D array is a column, None is [], and a bool is logical. Text travels as
UTF-8 bytes in a struct with the one field `pysosdt_utf8`, since the hosts and SciPy store it differently.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

_TEXT = "pysosdt_utf8"


def read_request(path: Path) -> tuple[str, list[Any]]:
    """Return the name of the handler and its arguments."""
    with path.open("rb") as file:
        request = scipy.io.loadmat(file)
    return str(request["handler"].item()), _unpack(request["inputs"])


def write_reply(path: Path, **variables: Any) -> None:
    """Write `outputs` and any `warnings`, or a `failure`: an identifier and a message."""
    with path.open("wb") as file:
        scipy.io.savemat(file, _pack(variables), long_field_names=True)


def _unpack(value: Any) -> Any:
    if sp.issparse(value):
        return value
    if value.dtype.names == (_TEXT,):
        return value[_TEXT].item().astype(np.uint8).tobytes().decode(errors="surrogateescape")
    if value.dtype.names:
        return {name: _unpack(value[name].item()) for name in value.dtype.names}
    if value.dtype == object:
        if value.size == 1 and value.item() is None:  # how SciPy reads a struct without fields
            return {}
        return [_unpack(item) for item in value.ravel("F")]
    array = value.astype(complex if value.dtype.kind == "c" else float, copy=False)  # MATLAB stores compactly
    return array.item() if array.size == 1 else array


def _pack(value: Any) -> Any:
    if isinstance(value, str):
        return {_TEXT: np.frombuffer(value.encode(errors="surrogateescape"), np.uint8).reshape(1, -1)}
    if isinstance(value, Mapping):
        return {name: _pack(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        cell = np.empty((1, len(value)), object)
        for k, item in enumerate(value):
            cell[0, k] = _pack(item)
        return cell
    if sp.issparse(value):
        return value
    array = np.zeros((0, 0)) if value is None else np.asarray(value)
    array = array.astype({"b": bool, "c": complex}.get(array.dtype.kind, float), copy=False)
    return array.reshape(-1, 1) if array.ndim < 2 else array
