"""Bisection on a parameter in which a program is only quasiconvex (Algorithm 1 of the cone model)."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pysosdt.conic import Status
from pysosdt.errors import InfeasibleError, InputError
from pysosdt.programs.program import Program
from pysosdt.programs.solution import ProgramSolution
from pysosdt.transforms.checks import as_real

_EPSILON = 2.3e-16
_TOL = 1e-8


@dataclass(frozen=True, eq=False)
class Bisection:
    """The result of `bisect`.

    Attributes
    ----------
    value : float
        The last parameter that was shown to be feasible.
    limit : float
        The last that was shown to be infeasible, or else the end that was given as such.
    status : Status
        ``inaccurate`` if the margins sank into rounding before the two met.
    program : Program
        The one that was built for `value`.
    solution : ProgramSolution
        A strictly feasible point of it.
    steps, iterations : int
        The programs solved, and their iterations in all.
    """

    value: float
    limit: float
    status: Status
    program: Program = field(repr=False)
    solution: ProgramSolution = field(repr=False)
    steps: int
    iterations: int


def bisect(
    build: Callable[[float], Program], feasible: float, infeasible: float, *, tol: float = 1e-6
) -> Bisection:
    """Find where a family of programs stops being strictly feasible.

    Each step finds `Program.margin`, and stops as soon as its sign is known.

    Parameters
    ----------
    build : callable
        Takes a parameter and returns a `Program`. It may return one that has attributes of your own,
        such as its unknowns.
    feasible, infeasible : float
        The ends of the search, in either order.
    tol : float
        The distance at which to stop, relative to the parameter.

    Raises
    ------
    InfeasibleError
        If the program is not strictly feasible at `feasible`.

    Examples
    --------
    >>> import pysosdt as ps
    >>> from pysosdt import bisect
    >>> def build(a):
    ...     program = ps.Program()
    ...     program.require(1 + a * ps.cos(1) + program.scalar() * ps.cos(2) >= 0)
    ...     return program
    >>> round(bisect(build, 0, 2).value ** 2, 4)
    2.0
    """
    numbers = as_real([feasible, infeasible, tol], "feasible, infeasible and tol")
    if not callable(build) or numbers.shape != (3,) or feasible == infeasible or tol < 0:
        raise InputError("bisect needs a function, two different numbers and a tol >= 0")
    tried: list[int] = []

    def attempt(parameter: float) -> tuple[Program, ProgramSolution]:
        if not isinstance(program := build(parameter), Program):
            raise InputError(f"build must return a Program, not {type(program).__name__}")
        solution = program.margin(sign_only=True)
        tried.append(solution.iterations)
        if not _sign(solution) and solution.error > _TOL:
            solution = program.margin(tol=_TOL)
            tried[-1] += solution.iterations
        return program, solution

    value, limit = numbers[:2].tolist()
    best = attempt(value)
    if _sign(best[1]) >= 0:
        raise InfeasibleError(
            f"the program is not strictly feasible at {value:g}; its margin is {best[1].objective:.2g}"
        )
    # Between `near` and `far` the sign is not known. Each side of that stretch is searched in turn.
    near, far, floor = limit, value, _EPSILON * abs(value - limit)

    def apart(a: float, b: float, share: float = 1) -> bool:
        return abs(a - b) > max(share * tol * abs(a), 4 * _EPSILON * abs(a), floor)

    while apart(value, limit):
        doubt = (far - near) * (limit - value) >= 0
        sides = [(value, near), (far, limit)] if doubt else [(value, limit)]
        a, b = max(sides, key=lambda side: abs(side[0] - side[1]))
        if doubt and not (apart(a, b, 0.25) and abs(a - b) > abs(far - near) / 8):
            break
        trial = attempt(middle := (a + b) / 2)
        if (sign := _sign(trial[1])) < 0:
            value, best = middle, trial
        elif sign > 0:
            limit = middle
        else:
            near, far = (middle, middle) if not doubt else (middle, far) if b == near else (near, middle)
        if not all(min(value, limit) < end < max(value, limit) for end in (near, far)):
            near, far = limit, value
    status = Status.inaccurate if apart(value, limit) else Status.optimal
    return Bisection(value, limit, status, *best, len(tried), sum(tried))


def _sign(margin: ProgramSolution) -> int:
    """The sign of a margin, or 0 if its uncertainty hides that."""
    if margin.bound > 0:
        return 1
    return -1 if margin.objective + 3 * (margin.objective - margin.bound) < 0 else 0
