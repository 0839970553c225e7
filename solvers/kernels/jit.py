"""How kernels are compiled and cached.

No fast-math flag is set: the vectors are explicit, so the compiler need not reorder sums, and NaN
and infinity behave as IEEE 754 says.
"""

import contextlib
from collections.abc import Callable
from typing import Any

import numba

from .cache import SealedCache

inline = numba.njit(forceinline=True, error_model="numpy")


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, with a disk cache wherever one can be written."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled._cache = SealedCache(function)
    return compiled
