"""Discrete transforms, and the semidefinite representations of nonnegative polynomials built on them."""

from pysosdt.transforms.gram import GramForm, gram_pair, trace_form
from pysosdt.transforms.orthonormal import OrthonormalBasis
from pysosdt.transforms.pairs import DCT, DFT, DST
from pysosdt.transforms.recurrence import DPT
from pysosdt.transforms.representations import (
    Representation,
    nonnegative_cosine,
    nonnegative_real,
    nonnegative_trigonometric,
)

__all__ = [
    "DCT",
    "DFT",
    "DPT",
    "DST",
    "GramForm",
    "OrthonormalBasis",
    "Representation",
    "gram_pair",
    "nonnegative_cosine",
    "nonnegative_real",
    "nonnegative_trigonometric",
    "trace_form",
]
