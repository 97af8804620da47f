"""What counts as rounding."""

import numpy as np

EPS = float(np.finfo(float).eps)
NOISE = 1e-13  # relative to the largest number: what a user's arithmetic may leave where zero is meant


def is_nearly_real(numbers: np.ndarray) -> bool:
    """Whether the imaginary parts are only noise."""
    if not np.iscomplexobj(numbers):
        return True
    return not abs(numbers.imag).max(initial=0) > NOISE * abs(numbers).max(initial=0)
