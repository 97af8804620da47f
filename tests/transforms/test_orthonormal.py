import numpy as np
import pytest
from numpy.polynomial import legendre

from pysosdt.errors import InputError
from pysosdt.transforms import OrthonormalBasis


def test_gauss_nodes_give_legendre_polynomials():
    nodes, weights = legendre.leggauss(90)
    basis = OrthonormalBasis(1000 + nodes, 80, weights)
    points = np.linspace(-1, 1, 12).reshape(3, 4)
    expected = legendre.legvander(points, 80) * np.sqrt(np.arange(81) + 0.5)
    np.testing.assert_allclose(basis(1000 + points), expected, atol=1e-8)


def test_arc_with_uneven_weights():
    nodes, weights = np.exp(0.3j * np.cos(np.linspace(0, np.pi, 300))), np.logspace(0, -12, 300)
    basis = OrthonormalBasis(nodes, 60, weights)
    Q = basis.matrix
    np.testing.assert_allclose(Q.conj().T @ Q, np.eye(61), atol=1e-13)
    np.testing.assert_allclose(np.sqrt(weights)[:, None] * basis(nodes), Q, atol=1e-10)
    np.testing.assert_allclose(nodes[:, None] * Q[:, :-1], Q @ basis.hessenberg, atol=1e-13)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0, 1, 1], 2), "3 distinct nodes"),
        (([0, 1, 2], 2, [1, 1, 0]), "positive weight"),
        (([0, 1], 1, [1, -1]), "nonnegative"),
        (([0, 1e-20, 1], 2), "too close together"),
        (([1e200, 2e200, 3e200], 2), "too far apart"),
        ((np.arange(10**6), 10**6 - 1), "GB of memory"),
        (([0, 1], 1, [1]), "one for each node"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(InputError, match=words):
        OrthonormalBasis(*arguments)
