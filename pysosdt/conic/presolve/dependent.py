"""Drop dependent equations, and dependent or unused free variables."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from pysosdt.conic.cones.matrix import adjoint
from pysosdt.conic.form import Form, Point, Reduction
from pysosdt.conic.model import Model
from pysosdt.conic.presolve.rank import clearly_independent, dependences


def drop_dependent(model: Model) -> Reduction:
    """Keep a basis of each. If b or c does not share a dependence, that is a certificate."""
    form = model.form
    m, n = form.A.shape
    rows, y = np.ones(m, dtype=bool), np.zeros(m)
    doubtful = np.arange(m) if model.prefers_sparse else np.flatnonzero(~model.definite)
    if len(doubtful):
        equations = sp.csc_array(_effective(form, form.A[doubtful]).T)
        rows[doubtful], y[doubtful] = _basis(equations, form.b[doubtful])
    columns, x = np.ones(n, dtype=bool), np.zeros(n)
    if form.free and not (model.harmonic and clearly_independent(model.harmonic.gram())):
        columns[: form.free], x[: form.free] = _basis(model.B, -model.c_free)
    if rows.all() and columns.all():
        return Reduction(form)

    def restore(point: Point) -> Point:
        full = Point(np.zeros(n), np.zeros(m), point.X)
        full.x[columns], full.y[rows] = point.x, point.y
        return full

    zeros = [np.zeros((k.order, k.order), k.C.dtype) for k in form.blocks if k.C is not None]
    rays = [ray for ray in (Point(0 * x, y, zeros), Point(x, 0 * y, zeros)) if ray.x.any() or ray.y.any()]
    free = int(columns[: form.free].sum())
    reduced = replace(form, A=form.A[:, columns][rows], b=form.b[rows], c=form.c[columns], free=free)
    note = f"presolve: {m - rows.sum()} dependent equations and {form.free - free} free variables dropped"
    return Reduction(reduced, restore, rays, note=note)


def _basis(M: np.ndarray | sp.csc_array, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which columns to keep; and a v with ``M v = 0`` and ``right'v > 0``, or zeros if there is none."""
    keep, ray, worst = np.ones(len(right), dtype=bool), np.zeros(len(right)), 1.0
    for j, v in dependences(M):
        keep[j] = False
        mismatch = (right @ v) / (1e-8 * (abs(right) @ abs(v)) + 1e-12 * abs(v).max())
        if abs(mismatch) > worst:
            ray, worst = np.sign(mismatch) * v, abs(mismatch)
    return keep, ray


def _effective(form: Form, A: sp.csc_array) -> sp.csc_array:
    """Rows of A, with each diag block's columns replaced by a basis of the values that it can take."""
    samples = np.zeros(A.shape[1], dtype=bool)
    parts, ranges = [], {}
    for start, block in zip(form.block_starts, form.blocks, strict=True):
        stop = start + block.width
        if block.C is None or A.indptr[start] == A.indptr[stop]:
            continue
        if id(block.C) not in ranges:
            ranges[id(block.C)] = _range(block.C)
        if ranges[id(block.C)].shape[1] < block.width:
            samples[start:stop] = True
            part = A[:, start:stop]
            product = part @ sp.csc_array(ranges[id(block.C)])
            # A row that the block's dependences cancel leaves only rounding, which must not count.
            sizes = abs(part) @ np.vecdot(block.C, block.C).real
            product.data[abs(product.data) < 1e-14 * sizes[product.indices]] = 0
            product.eliminate_zeros()
            parts.append(product)
    return sp.hstack([A[:, ~samples], *parts], format="csc") if parts else A


def _range(C: np.ndarray) -> np.ndarray:
    """A basis of the vectors ``diag(C X C')``, which span the range of ``sqr(C C')``."""
    sizes = np.vecdot(C, C).real
    unit = C / np.sqrt(np.where(sizes > 0, sizes, 1))[:, None]
    values, vectors = np.linalg.eigh(abs(unit @ adjoint(unit)) ** 2)
    return sizes[:, None] * vectors[:, values > 1e-15 * len(C) ** 0.5 * values[-1]]
