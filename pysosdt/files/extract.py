"""Find A, b, c and K among a file's variables, however they are spelled and wrapped."""

from collections import deque
from typing import Any

import numpy as np
import scipy.sparse as sp

from pysosdt.conic.inputs import as_matrix
from pysosdt.conic.layout import Layout
from pysosdt.conic.problem import Problem
from pysosdt.errors import InputError
from pysosdt.files.limits import Budget
from pysosdt.files.orientation import as_equations
from pysosdt.files.variables import CELL, NUMBERS, STRUCT, Variable, Workspace, describe

_LISTS = ("f", "l", "q", "r", "s", "z", "scomplex", "xcomplex", "ycomplex")
_CELLS = ("diag", "diagcost")
_MAX_WRAPPERS = 4  # structs around the problem
_MAX_STRUCTS = 10_000  # to search


def extract_problem(workspace: Workspace, budget: Budget) -> Problem:
    """Read the variables that make up the problem, and no others."""
    scope = _locate(workspace)
    K = Layout.parse(_cones(scope, budget))
    A = _equations([scope[name] for name in _matrix_names(scope)], K.size, budget)
    b, c = (_vector(scope, name, length) for name, length in zip("bc", A.shape, strict=True))
    return Problem(A, b, c, K)


def _find(scope: Workspace, name: str, kind: str | None = None) -> list[str]:
    """List the spellings of `name` that are of this kind, the exact one first."""
    found = [key for key, item in scope.items() if key.lower() == name.lower() and kind in (None, item.kind)]
    return sorted(found, key=lambda key: key != name)


def _matrix_names(scope: Workspace) -> list[str]:
    names = _find(scope, "At", NUMBERS) + _find(scope, "A", NUMBERS)
    exact = [name for name in names if name in ("At", "A")]
    return exact or names


def _cone_fields(scope: Workspace) -> Workspace | None:
    """Return the fields of K. MAT v4 has no structs, so variables Kf, Kl, Kq and so on stand in."""
    if names := _find(scope, "K", STRUCT):
        return scope[names[0]].read()
    flat = {field: scope[names[0]] for field in _LISTS + _CELLS if (names := _find(scope, f"K{field}"))}
    return flat or None


def _missing(scope: Workspace) -> list[str]:
    flat = any(_find(scope, f"K{field}") for field in _LISTS + _CELLS)
    present = {
        "A": _matrix_names(scope),
        "b": _find(scope, "b", NUMBERS),
        "c": _find(scope, "c", NUMBERS),
        "K": _find(scope, "K", STRUCT) or flat,
    }
    return [name for name, found in present.items() if not found]


def _locate(workspace: Workspace) -> Workspace:
    """Return the workspace itself if it holds a problem, or else the one struct that does."""
    complete: dict[tuple[str, ...], Workspace] = {}
    nearest: tuple[tuple[str, ...], Workspace] = ((), workspace)
    queue: deque[tuple[tuple[str, ...], Variable]] = deque([((), Variable(STRUCT, lambda: workspace))])
    for _ in range(_MAX_STRUCTS):
        if not queue:
            break
        path, struct = queue.popleft()
        scope = struct.read()
        if not _missing(scope):
            complete[path] = scope
        elif len(path) < _MAX_WRAPPERS:
            queue.extend(((*path, name), item) for name, item in scope.items() if item.kind == STRUCT)
        if len(_missing(scope)) < len(_missing(nearest[1])):
            nearest = path, scope
    if len(complete) > 1:
        raise InputError(f"it holds several problems ({_some(map('.'.join, complete))}); save one to a file")
    if not complete:
        raise InputError(_what_is_wrong(*nearest))
    return complete.popitem()[1]


def _some(names: Any) -> str:
    names = [name[:63] for name in names if name]
    return ", ".join(names[:8]) + ", ..." * (len(names) > 8)


def _what_is_wrong(path: tuple[str, ...], scope: Workspace) -> str:
    missing = _missing(scope)
    for name in missing:
        if name in scope:
            rule = "be a struct" if name == "K" else "hold numbers"
            return f"{'.'.join((*path, name))} must {rule}, not {scope[name].kind}"
    hint = " (for a linear program, set K.l to the number of variables)" * (missing == ["K"])
    return (
        f"{'.'.join(path) or 'it'} has no {', '.join(missing)}{hint}; a problem needs A (or At), b, c and K, "
        f"but it holds {_some(scope) or 'nothing'}"
    )


def _cones(scope: Workspace, budget: Budget) -> dict[str, Any]:
    fields = _cone_fields(scope) or {}
    given = {field: fields[names[0]] for field in _LISTS + _CELLS if (names := _find(fields, field))}
    K: dict[str, Any] = {}
    for field, variable in given.items():
        if field in _CELLS:
            items = variable.read() if variable.kind == CELL else [variable]
            K[field] = _matrices(items, f"K.{field}", budget)
            if variable.kind != CELL:  # a lone matrix, or [] or 0 for none
                K[field] = K[field][0]
        else:
            K[field] = _dense(variable, f"K.{field}", budget)
    if "diagcost" in K:  # an empty cost becomes a matrix of zeros
        blocks = K.get("diag", [])
        budget.reserve(sum(C.shape[-1] ** 2 for C in (blocks if isinstance(blocks, list) else [blocks])), "K")
    return K


def _dense(variable: Variable, name: str, budget: Budget) -> np.ndarray:
    if variable.kind == CELL and not variable.read():
        return np.zeros((0, 0))
    if variable.kind != NUMBERS:
        raise InputError(f"{name} must hold numbers, not {variable.kind}")
    array = variable.read()
    if sp.issparse(array):
        budget.reserve(array.shape[0] * array.shape[1], f"{name}, a {describe(array.shape)},")
        return array.toarray()
    return np.atleast_2d(array)


def _matrices(items: list[Variable], name: str, budget: Budget) -> list[np.ndarray]:
    """Read a cell's matrices. Equal ones become one object again, which the solver exploits."""
    distinct: dict[tuple[Any, ...], np.ndarray] = {}
    matrices = []
    for k, item in enumerate(items, 1):
        matrix = _dense(item, f"{name}{{{k}}}", budget)
        if matrix.ndim != 2:
            raise InputError(
                f"{name} must be a cell array of matrices, but it holds a {describe(matrix.shape)}"
            )
        matrices.append(distinct.setdefault((matrix.shape, matrix.dtype, matrix.tobytes()), matrix))
    return matrices


def _equations(candidates: list[Variable], n: int, budget: Budget) -> sp.csc_array:
    """Orient A. A file may hold both A and At, of which one is unrelated or repeats the other."""
    matrices = [candidate.read() for candidate in candidates]
    fitting = [matrix for matrix in matrices if n in matrix.shape] or matrices[:1]
    budget.reserve(sum(fitting[0].shape), f"A, a {describe(fitting[0].shape)},")
    first, *others = (as_matrix(matrix, "A") for matrix in fitting)
    A = as_equations(first, n)
    for other in others:
        if not any(M.shape == A.shape and (M != A).nnz == 0 for M in (other, other.conj().T)):
            raise InputError("it holds both A and At, and they differ; save only the one that is meant")
    return A


def _vector(scope: Workspace, name: str, length: int) -> Any:
    vector = scope[_find(scope, name, NUMBERS)[0]].read()
    is_zero = vector.shape in ((), (1, 1)) and vector.sum() == 0
    return np.zeros(length) if is_zero else vector  # SeDuMi's shorthand
