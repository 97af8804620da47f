"""The Python functions that the shim may call, by the name that ``pysosdt.internal.call`` is given.

A handler returns one result or a tuple; `values` describes both directions. Its parameters with
defaults are name-value pairs on the other side. What it prints is the log, a UserWarning becomes a
warning, and what it raises becomes an error with an identifier.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from pysosdt.errors import InputError


def find_handler(name: str) -> Callable[..., Any]:
    """Look a name up, importing no more than it needs."""
    for topic in ("sedumi", "transforms", "polynomials", "filters"):
        if handler := import_module(f"{__name__}.{topic}").HANDLERS.get(name):
            return handler
    raise InputError(f"{name} is not in this version of pysosdt; install the shim again")
