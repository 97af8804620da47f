"""Designers draw hard limits in, so that a solver's residual cannot break them. This is what that costs."""

from typing import Any

import numpy as np

Clearance = tuple[Any, Any]  # a constraint of a program, and the number or function that it was drawn in by


def price_of_clearances(solution: Any, clearances: list[Clearance]) -> float:
    """Return the most that the optimum would fall with the limits as they were given.

    The optimum is convex in the limits, so the multipliers bound its fall.
    """
    price = 0.0
    for constraint, clearance in clearances:
        dual = solution.dual(constraint)
        if callable(clearance):
            price += abs(dual(clearance))
        else:
            price += float(np.sum(clearance * np.abs(dual(1) if callable(dual) else dual)))
    return price
