"""Discrete transforms, and the semidefinite representations of nonnegative polynomials built on them."""

from pysosdt.transforms.orthonormal import OrthonormalBasis

__all__ = ["OrthonormalBasis"]
