"""How vectors and the numbers of sets lie in memory, for the kernels."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array

LINE = 8  # doubles in a cache line

# A set's entry in a pack's table. Each kind of set fills the fields that it needs.
SET = np.dtype(
    [
        ("op", np.uint32),  # the instruction that projects onto it
        ("row", np.uint32),  # of the pack's vectors
        ("first", np.uint32),  # its sparse entries run from `first` up to `end`
        ("end", np.uint32),
        ("radius", float),
        ("reach", float),  # the distance from the centre up to which a point is left alone. A sphere's is negative
        ("scale", float),  # see `kernels.radial`
        ("lower", float),
        ("upper", float),
    ],
    align=True,
)


def rows(count: int, dim: int) -> Array:
    """Zeros for `count` points of R^dim. Each row starts a cache line and is padded to end one."""
    width = -(-dim // LINE) * LINE
    buffer = np.zeros(count * width + LINE)
    skip = -(buffer.ctypes.data // buffer.itemsize) % LINE
    return buffer[skip : skip + count * width].reshape(count, width)


def chunks(N: int, n: int) -> Iterator[slice]:
    """Split N sets of dimension n into runs that are short enough for NumPy's temporaries to stay in cache."""
    size = max(1, 16_000 // n)
    return (slice(first, first + size) for first in range(0, N, size))
