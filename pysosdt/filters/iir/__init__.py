"""Rational magnitudes: IIR design to a mask, and the fit to samples.

Both ask for the ratio of two nonnegative cosine polynomials that keeps the lowest level in a `corridor`.
`climb` raises the orders in steps, `descent` solves each by `correction` and `exchange`, and `finish` and
`factors` turn the last ratio into sections.
"""

from pysosdt.filters.iir.design import design_iir
from pysosdt.filters.iir.fit import fit_magnitude

__all__ = ["design_iir", "fit_magnitude"]
