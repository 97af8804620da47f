"""Match a MATLAB argument list, name-value pairs included, to a handler's signature."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from pysosdt.errors import InputError


def bind(handler: Callable[..., Any], given: list[Any]) -> tuple[list[Any], dict[str, Any]]:
    """Split `given` into positional arguments and options.

    The options begin at the first text after the required arguments. Their names ignore case, and an
    empty value leaves the default in place.
    """
    required, most, names = _parameters(handler)
    if len(given) < len(required):
        raise InputError(f"{required[len(given)]} is missing; the arguments begin with {', '.join(required)}")
    count = len(required)
    while count < len(given) and (most is None or (count < most and not isinstance(given[count], str))):
        count += 1
    pairs, options = given[count:], {}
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
        if getattr(pairs[k + 1], "shape", None) != (0, 0):
            options[names[name.lower()]] = pairs[k + 1]
    return given[:count], options


@functools.cache
def _parameters(handler: Callable[..., Any]) -> tuple[list[str], int | None, dict[str, str]]:
    """Return the required names, the most positional arguments (None: any number), and the options."""
    parameters = inspect.signature(handler).parameters.values()
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    return (
        [p.name for p in positional if p.default is p.empty],
        None if any(p.kind == p.VAR_POSITIONAL for p in parameters) else len(positional),
        {p.name.lower(): p.name for p in parameters if p.kind == p.KEYWORD_ONLY},
    )
