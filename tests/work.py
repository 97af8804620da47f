"""A measure of work that repeats, unlike seconds."""

import cProfile
import pstats
import tracemalloc

import numpy as np


def work_of(function, *arguments, **options):
    """Return the number of function calls and the peak of memory."""
    profile = cProfile.Profile()
    tracemalloc.start()
    try:
        profile.runcall(function, *arguments, **options)
        return np.array([pstats.Stats(profile).total_calls, tracemalloc.get_traced_memory()[1]])
    finally:
        tracemalloc.stop()
