import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from battflow.graph import Random
from battflow.graph.block import matrices


@pytest.mark.parametrize("size", [1, 2, 5])
def test_against_numpy(size):
    rng = np.random.default_rng(size)
    A, x, out = rng.normal(size=(size, size)), rng.normal(size=size), np.zeros((size, size))
    assert matrices.invert(A.copy(), out)
    assert_allclose(out, np.linalg.inv(A), rtol=1e-9)
    square = np.zeros((size, size))
    matrices.add_symmetric(A, A, square)
    assert_allclose(square, A @ A.T)
    root, solution = np.zeros((size, size)), x.copy()
    matrices.cholesky(square, root)
    assert_allclose(root, np.linalg.cholesky(square), atol=1e-12)
    matrices.cholesky_solve(root, solution)
    assert_allclose(solution, np.linalg.solve(square, x), rtol=1e-8)


def test_singular_matrices():
    singular, out = np.array([[1.0, 0, 2], [0, 0, 0], [2, 0, 4]]), np.zeros((3, 3))
    matrices.cholesky(singular, out)
    assert_allclose(out @ out.T, singular)
    assert not matrices.invert(singular, out)


def test_the_generator_is_xoshiro128_star_star():
    random = Random(0, "")
    random.a, random.b, random.c, random.d = 1, 2, 3, 4
    # The first words of the authors' reference code from this state.
    assert [random.word() for _ in range(5)] == [11520, 0, 5927040, 70819200, 2031721883]


def test_normal_draws_are_gaussian_and_independent():
    one, other = Random(0, "a"), Random(0, "b")
    x, y = np.array([(one.normal(), other.normal()) for _ in range(20_000)]).T
    assert stats.kstest(x, "norm").pvalue > 0.01
    assert abs(np.corrcoef(x, y)[0, 1]) < 0.02
    assert abs(np.corrcoef(x[1:], x[:-1])[0, 1]) < 0.02
