"""Hyperplanes, half-spaces and slabs whose normals are sparse or zero."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from cycdr.solvers import AffineSubspace, FiniteSet, HalfSpace, Hyperplane, Slab, solve


@pytest.mark.parametrize("form", ["csr_array", "csr_matrix", "csc_array", "coo_array", "lil_matrix", "dok_array"])
@pytest.mark.parametrize(
    ("kind", "bounds"),
    [(Slab, (-1, 2)), (Hyperplane, (3,)), (HalfSpace, (-4,))],
    ids=["slab", "hyperplane", "half-space"],
)
def test_a_sparse_normal_gives_the_set_that_a_dense_one_does(form, kind, bounds, rng):
    dense = np.array([0, 3, 0, 0, -4, 0])
    twin = kind(dense, *bounds)
    for row in (getattr(scipy.sparse, form)(dense[None]), scipy.sparse.coo_array(dense)):
        flat = kind(row, *bounds)
        assert type(flat.normal) is np.ndarray
        assert flat.normal.tolist() == dense.tolist()
        for x in 5 * rng.normal(size=(9, 6)):
            assert_allclose(flat.project(x), twin.project(x), atol=1e-14)


def test_a_sparse_normal_is_checked_and_repeated_columns_add_up():
    twice = scipy.sparse.coo_array(([1.0, 5.0, 2.0], ([0, 0, 0], [2, 0, 2])), shape=(1, 3))
    assert Hyperplane(twice, 0).normal.tolist() == [5, 0, 3]
    for rows, cause in [([[0, 0]], "zero vector"), ([[1], [1]], "one row"), ([[np.nan, 1]], "NaN"), ([[1j]], "real")]:
        for form in (scipy.sparse.csr_array, scipy.sparse.coo_array):
            with pytest.raises(ValueError, match=cause):
                Hyperplane(form(np.array(rows)), 1)


@pytest.mark.parametrize("dtype", ["bool", "int8", "uint8", "float32", "float64"])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr"])
def test_a_sparse_row_means_what_toarray_means(form, dtype, rng):
    # So many repeats overflow the small integers, and round in float32.
    entries, columns = rng.uniform(1, 120, 40).astype(dtype), rng.integers(6, size=40)
    row = csr_array((entries, columns, [0, 40]), (1, 7)).asformat(form)
    assert_array_equal(Hyperplane(row, 1).normal, row.toarray()[0])
    assert row.nnz == 40


def test_scipys_cached_flags_are_not_trusted():
    row = csr_array([[0, 2.0, 0, -1, 0, 3]])
    assert row.has_canonical_format
    row.indices[:] = [1, 1, 5]
    assert_allclose(row @ Hyperplane(row, 1).project(np.ones(6)), 1)


@pytest.mark.parametrize("column", [-1, 3, 2**32], ids="column {}".format)
@pytest.mark.parametrize(
    "make", [lambda A: Hyperplane(A, 1), lambda A: AffineSubspace(A, [1]), FiniteSet], ids=["flat", "affine", "finite"]
)
def test_a_column_outside_the_matrix_is_named(make, column):
    with pytest.raises(ValueError, match=f"column {column}, but its columns are 0 to 2"):
        make(csr_array(([1.0, 1.0], [1, column], [0, 2]), (1, 3)))


def test_a_set_whose_dim_was_lowered_does_not_reach_the_kernels():
    plane = Hyperplane(csr_array([[1.0, 0, 1]]), 1)
    plane.dim = 2
    with pytest.raises(ValueError, match="column 2, but its columns are 0 to 1"):
        solve([plane], [0, 0])


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("method", ["cycP", "cycDR", "DR"])
@pytest.mark.parametrize(
    "zero",
    [np.zeros(2), csr_array((1, 2)), csr_array(([1.0, -1.0], [1, 1], [0, 2]), (1, 2))],
    ids=["dense", "no entries", "entries that cancel"],
)
def test_a_row_of_zeros_whose_bounds_hold_0_is_the_whole_space(zero, method, engine):
    everywhere = [Hyperplane(zero, 0), HalfSpace(zero, 0), Slab(zero, -1, 2)]
    assert_array_equal([C.project([5, 7]) for C in everywhere], [[5, 7]] * 3)
    result = solve([*everywhere, Hyperplane([0, 2], 6)], [5, 7], method, 1e-12, engine=engine, stop="violation")
    assert result.status == "converged"
    assert_allclose(result.solution, [5, 3])
