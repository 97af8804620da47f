"""Ordinary PSD blocks, real or Hermitian.

The Schur block is ``H[i, j] = trace(A_i P A_j P)`` with ``P = R R'``. Small or dense blocks form it
as a stack from ``R'A_i R``; a large sparse one follows the sparsity of each row.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from pysosdt.conic.cones.base import Cliques, Scaling, Term
from pysosdt.conic.cones.matrix import MatrixCone, MatrixScaling, adjoint, flat, hermitian_part, packed
from pysosdt.conic.cones.sparse_rows import SparseRows
from pysosdt.conic.threads import over_stack

_LOOP_FLOPS = 1e7  # what visiting one block from Python costs


class Semidefinite(MatrixCone):
    """A stack of PSD blocks of one order."""

    def __init__(self, columns: np.ndarray, A: sp.csc_array, count: int, order: int, hermitian: bool) -> None:
        super().__init__(columns, A, count, order, hermitian)
        r = self.rows.shape[1]
        self.dense_flops = r * (2 * self.product_flops + r * self.root_width + 200 * len(columns))
        self.sparse: list[SparseRows] = []
        if self.dense_flops > count * _LOOP_FLOPS:
            self.sparse = [SparseRows(data, order) for data in self._sparse_data()]
        if not self.sparse or self.dense_flops < sum(rows.flops + _LOOP_FLOPS for rows in self.sparse):
            self.sparse = []
            self.A = self.dense_data().view(self.dtype).reshape(count, r, order, order)

    def _sparse_data(self) -> list[sp.csr_array]:
        block, position, column, value = self.entries
        if self.dtype is complex:
            column, value = column // 2, value * 1j ** (column % 2)
        r = self.rows.shape[1]
        data = sp.csr_array((value, (block * r + position, column)), (self.count * r, self.order**2))
        return [data[k * r : (k + 1) * r] for k in range(self.count)]

    def start(self) -> Scaling:
        """See `Cone.start`."""
        return _Scaling(self, *self.identity())


@dataclass(frozen=True, eq=False)
class _Scaling(MatrixScaling):
    cone: Semidefinite

    def primal(self, v: np.ndarray) -> np.ndarray:
        return flat(over_stack(_congruence, 2 * self.cone.product_flops, adjoint(self.R), self.cone.stack(v)))

    def dual(self, z: np.ndarray) -> np.ndarray:
        scaled = over_stack(_congruence, 2 * self.cone.product_flops, self.R, self.cone.stack(z))
        return flat(hermitian_part(scaled))

    def schur(self) -> list[Term]:
        cone = self.cone
        if not cone.sparse:
            return [Cliques(cone.rows, over_stack(_dense_schur, cone.dense_flops, self.R, cone.A))]
        blocks = [rows.schur(R) for rows, R in zip(cone.sparse, self.R, strict=True)]
        return [Cliques(cone.rows, blocks[0][None] if cone.count == 1 else np.array(blocks))]

    def root(self) -> Term:
        cone = self.cone
        if not cone.sparse:
            return Cliques(cone.rows, over_stack(_dense_root, cone.dense_flops, self.R, cone.A))
        return Cliques(
            cone.rows, np.array([rows.root(R) for rows, R in zip(cone.sparse, self.R, strict=True)])
        )

    def moved(self, x: np.ndarray, s: np.ndarray) -> Scaling:
        T, d = self.update(x, s)
        return _Scaling(self.cone, over_stack(np.matmul, self.cone.product_flops, self.R, T), d)

    def x(self) -> np.ndarray:
        return flat(self.X())


def _congruence(R: np.ndarray, M: np.ndarray) -> np.ndarray:
    return adjoint(R) @ M @ R


def _dense_root(R: np.ndarray, A: np.ndarray) -> np.ndarray:
    count, r, n, _ = A.shape
    i, j = np.triu_indices(n)
    half = (A.reshape(count, r * n, n) @ R).reshape(A.shape)
    return packed((adjoint(R)[:, None] @ half).reshape(count, r, n * n).take(i * n + j, axis=2), n)


def _dense_schur(R: np.ndarray, A: np.ndarray) -> np.ndarray:
    F = _dense_root(R, A)
    return F @ F.mT
