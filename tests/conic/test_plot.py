"""The picture of a solve's convergence."""

import matplotlib
import numpy as np
import pytest

import pysosdt as ps
from pysosdt.extras import pyplot

matplotlib.use("agg")


@pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("problem", "options", "status"),
    [
        (([[1, 0, 0, 1]], [1], [2, 1, 1, 2], {"s": [2]}), {}, "optimal"),
        (([[1, 1]], [-1], [1, 2], {"l": 2}), {}, "primal_infeasible"),
        (([[1, 1]], [1], [1, 2], {"l": 2}), {"callback": lambda progress: True}, "stopped"),
        (([[1, 1], [1, 1], [0, 0]], [1, 1, 1], [1, 2], {"l": 2}), {}, "primal_infeasible"),
        (([[1]], [0], [0], {"f": 1}), {}, "optimal"),
    ],
)
def test_the_curves_are_the_history(problem, options, status):
    solution = ps.solve(ps.Problem(*problem), **options)
    figure = solution.plot()
    figure.canvas.draw()
    pyplot().close(figure)
    assert figure.axes[0].get_title().startswith(status)
    lines = [line for axes in figure.axes for line in axes.lines]
    for line, name in zip(lines, ["primal_residual", "dual_residual", "gap", "tau", "kappa"], strict=True):
        assert line.axes.get_yscale() == "log"
        assert list(line.get_xdata()) == list(range(len(solution.history)))
        assert np.nan_to_num(line.get_ydata()).tolist() == [getattr(row, name) for row in solution.history]
