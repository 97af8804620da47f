"""Draw the convergence of a solve."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pysosdt.extras import pyplot

_PANELS = {
    "relative error": {"primal_residual": "primal residual", "dual_residual": "dual residual", "gap": "gap"},
    "embedding": {"tau": "τ: vanishes if infeasible", "kappa": "κ: vanishes at an optimum"},
}


def plot_convergence(history: Sequence[Any], title: str) -> Any:
    """Return a figure of the fields of each `Progress` in `history`, on logarithmic scales."""
    figure, panels = pyplot().subplots(2, sharex=True, height_ratios=[2, 1], layout="constrained")
    iterations = [row.iteration for row in history]
    for axes, (ylabel, curves) in zip(panels, _PANELS.items(), strict=True):
        axes.set(yscale="log", ylabel=ylabel)
        for (name, label), marker in zip(curves.items(), "ox+", strict=False):
            values = np.array([getattr(row, name) for row in history], dtype=float)
            # An exact zero has no place on this scale, and leaves a break in its curve.
            axes.plot(iterations, np.where(values > 0, values, np.nan), marker=marker, ms=4, label=label)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    panels[0].set_title(title)
    panels[1].set_xlabel("iteration")
    panels[1].xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    return figure
