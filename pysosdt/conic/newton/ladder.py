"""Choose the factorisations for a problem, by what they would cost."""

from collections.abc import Iterator

import scipy.sparse as sp

from pysosdt.conic.model import Model
from pysosdt.conic.newton import Factoriser
from pysosdt.conic.newton.arrow import Arrow, Dense, Effort
from pysosdt.conic.newton.sparse import Sparse

_ALWAYS_DENSE = 3e7  # flops, below which no sparse bookkeeping can pay
_RESCUE = 3e10  # flops that a more accurate factorisation may take, however cheap the usual one is
_RESCUE_FACTOR = 30  # or this many times the usual one
_ROOT_ENTRIES = 6e7


def grouped_flops(model: Model) -> float:
    """The cost of block-arrow elimination."""
    sizes, free = model.groups.sizes.astype(float), model.form.free
    return float((sizes**3 / 3 + sizes**2 * (free + 30) + sizes * free * (free + 30)).sum() + free**3 / 3)


def prefers_sparse(model: Model) -> bool:
    """Whether to try a sparse factorisation before any dense one."""
    flops = grouped_flops(model)
    if flops < _ALWAYS_DENSE:
        return False
    return Sparse(model.form.columns(0, model.form.free), flops).affordable(model.schur(model.start))


def ladder(model: Model) -> Iterator[Factoriser]:
    """Yield ever more accurate factorisers. Each is set up only when it is asked for."""
    m, free = model.B.shape
    if prefers_sparse(model):
        sparse = Sparse(model.form.columns(0, free), grouped_flops(model))
        yield lambda scaling: sparse.factor(model.schur(scaling))
        yield lambda scaling: sparse.factor_with_pivoting(model.schur(scaling))
        if sparse.in_budget and m * (m + free) ** 2 > _RESCUE:
            return

    B = model.B.toarray() if isinstance(model.B, sp.csc_array) else model.B
    outside = model.groups.labels < 0
    grouped = not free or (model.definite | outside).all()
    system = Arrow(model.groups, B) if grouped and outside.sum() <= free else Dense(B)
    yield lambda scaling: system.factor(model.schur(scaling), Effort.nothing)
    if free:
        yield lambda scaling: system.factor(model.schur(scaling), Effort.border)

    height = float(system.groups.sizes.max(initial=0))
    entries = height * model.cones.root_width
    if entries < _ROOT_ENTRIES and 2 * entries * height < max(_RESCUE, _RESCUE_FACTOR * grouped_flops(model)):
        yield lambda scaling: system.factor(scaling.roots(), Effort.everything)
