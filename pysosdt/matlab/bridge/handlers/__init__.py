"""The Python functions that the shim may call, by the name that ``pysosdt.internal.call`` is given.

A handler returns one result or a tuple; `values` describes both directions. Its keyword-only parameters
are name-value pairs on the other side. What it prints is the log, a UserWarning becomes a warning, and
what it raises becomes an error with an identifier.
"""

from collections.abc import Callable
from typing import Any

from pysosdt.matlab.bridge.handlers import polynomials, sedumi

HANDLERS: dict[str, Callable[..., Any]] = sedumi.HANDLERS | polynomials.HANDLERS
