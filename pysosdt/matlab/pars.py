"""SeDuMi's `pars`: the fields that mean something to our engine."""

import io
import math
import sys
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np

from pysosdt.conic.inputs import struct_fields
from pysosdt.errors import InputError


@dataclass(frozen=True)
class Pars:
    """Checked options. `log` is None for a silent solve."""

    log: TextIO | None
    eps: float
    bigeps: float
    maxiter: int
    errors: bool
    structure: bool

    @classmethod
    def parse(cls, pars: Any) -> "Pars":
        """Check a dict or a struct. Unknown fields are ignored, and an empty one takes its default."""
        given = {} if _is_empty(pars) else struct_fields(pars, "pars")
        return cls(
            log=_log(given.get("fid", 1)),
            eps=max(_number(given.get("eps"), "eps", 1e-8), 0.0),
            bigeps=_number(given.get("bigeps"), "bigeps", 1e-3),
            maxiter=math.ceil(min(max(_number(given.get("maxiter"), "maxiter", 150), 1), sys.maxsize)),
            errors=bool(_number(given.get("errors"), "errors", 0)),
            structure=bool(_number(given.get("structure"), "structure", 1)),
        )


def _is_empty(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return not value
    return value is None or (isinstance(value, np.ndarray) and value.size == 0)


def _number(value: Any, field: str, default: float) -> float:
    if _is_empty(value):
        return default
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "biuf" or np.isnan(array).any():
        raise InputError(f"pars.{field} must be one real number")
    return float(array.item())


def _log(fid: Any) -> TextIO | None:
    if hasattr(fid, "write"):
        closed = isinstance(fid, io.IOBase) and (fid.closed or not fid.writable())
        if closed or isinstance(fid, io.RawIOBase | io.BufferedIOBase):
            raise InputError("pars.fid must be a text stream that is open for writing")
        return fid
    streams = {0.0: None, 1.0: sys.stdout, 2.0: sys.stderr}
    number = None if isinstance(fid, str) else _number(fid, "fid", 0)
    if number not in streams:
        raise InputError(f"pars.fid must be 0, 1, 2 or a text stream, not {np.asarray(fid).item()!r}")
    return streams[number]
