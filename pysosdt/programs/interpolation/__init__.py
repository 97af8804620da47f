"""Nonnegative polynomials through given points (Hachez and Nesterov)."""

from pysosdt.programs.interpolation.interpolate import interpolate_nonnegative
from pysosdt.programs.interpolation.result import Interpolant

__all__ = ["Interpolant", "interpolate_nonnegative"]
