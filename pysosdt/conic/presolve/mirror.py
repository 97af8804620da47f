"""Split a real block in two if reversing its indices changes neither A nor c, as with Toeplitz data.

Then the mean of a solution X and its mirror image is one too, and has the form ``P Y P' + N Z N'``, where
the columns of P and N are the even and the odd vectors. Toeplitz data become a Gram pair.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from pysosdt.conic.form import Block, Form, Point, Reduction
from pysosdt.conic.structure.terms import probes

_LEAST_ORDER = 16


def split_mirrored(form: Form) -> Reduction:
    """Halve every such block."""
    mirrored = [
        k.C is None and not k.hermitian and k.order >= _LEAST_ORDER and _is_mirrored(form, start, k.width)
        for start, k in zip(form.block_starts, form.blocks, strict=True)
    ]
    if not any(mirrored):
        return Reduction(form)
    parts, blocks = [sp.eye_array(form.block_starts[0])], []
    for block, split in zip(form.blocks, mirrored, strict=True):
        halves = _halves(block.order) if split else []
        parts.append(
            sp.hstack([sp.kron(Q, Q, "coo") for Q in halves]) if split else sp.eye_array(block.width)
        )
        blocks += [Block(Q.shape[1]) for Q in halves] or [block]
    T = sp.block_diag(parts, format="csc")
    A = sp.csc_array(form.A @ T)
    A.sort_indices()
    return Reduction(
        replace(form, A=A, c=form.c @ T, blocks=tuple(blocks)),
        lambda point: Point(T @ point.x, point.y, point.X),
        note=f"structure: {sum(mirrored)} blocks with mirror symmetry split into halves",
    )


def _is_mirrored(form: Form, start: int, width: int) -> bool:
    A, c = form.columns(start, start + width), form.c[start : start + width]
    if (A.indptr + A.indptr[::-1] != A.nnz).any() or abs(c - c[::-1]).max() > 1e-15 * abs(c).max():
        return False
    v = probes(width, 1)[:, 0]
    return bool(
        (abs(A @ (v - v[::-1])) <= 1e-14 * np.sqrt(np.bincount(A.indices, A.data**2, len(form.b)))).all()
    )


def _halves(n: int) -> list[sp.csc_array]:
    """P and N, from the centre outwards. They take complex exponentials to cosines and sines."""
    eye = sp.eye_array(n, format="csc")
    return [((eye + eye[::-1]) / 2)[:, n // 2 :], ((eye - eye[::-1]) / 2)[:, (n + 1) // 2 :]]
