"""Match a MATLAB argument list, name-value pairs included, to a handler's signature."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from pysosdt.errors import InputError


def bind(handler: Callable[..., Any], given: list[Any]) -> tuple[list[Any], dict[str, Any]]:
    """Split `given` into positional arguments and options.

    The options begin at the first text after the required arguments. Their names ignore case. An empty
    value leaves the default in place.
    """
    required, optional, names = _parameters(handler)
    if len(given) < len(required):
        raise InputError(f"{required[len(given)]} is missing; the arguments begin with {', '.join(required)}")
    if optional is None and not names:
        return given, {}
    count, most = len(required), len(given) if optional is None else len(required) + len(optional)
    while count < min(len(given), most) and not isinstance(given[count], str):
        count += 1
    positional, pairs = given[: count if optional is None else len(required)], given[count:]
    options = dict(zip(optional or (), given[len(required) : count], strict=False))
    for k in range(0, len(pairs), 2):
        name = pairs[k]
        if not names:
            raise InputError(f"it takes at most {most} argument{'s' * (most != 1)}, not {len(given)}")
        if not isinstance(name, str) or name.lower() not in names:
            shown = repr(name) if isinstance(name, str) else f"argument {count + k + 1}"
            raise InputError(
                f"{shown} is not the name of an option; the names are {', '.join(names.values())}"
            )
        if k + 1 == len(pairs):
            raise InputError(f"the option {name!r} has no value")
        options[names[name.lower()]] = pairs[k + 1]
    return positional, {k: v for k, v in options.items() if getattr(v, "shape", None) != (0, 0)}


@functools.cache
def _parameters(handler: Callable[..., Any]) -> tuple[list[str], list[str] | None, dict[str, str]]:
    """Return the required names, those that may follow by position (None: any number), and the options."""
    parameters = inspect.signature(handler).parameters.values()
    positional = [p for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]
    optional = [p.name for p in positional if p.default is not p.empty]
    return (
        [p.name for p in positional if p.default is p.empty],
        None if any(p.kind == p.VAR_POSITIONAL for p in parameters) else optional,
        {p.name.lower(): p.name for p in parameters if p.default is not p.empty},
    )
