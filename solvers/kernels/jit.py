"""How kernels are compiled and cached.

No fast-math flag is set: the vectors are explicit, so the compiler need not reorder sums, and NaN
and infinity behave as IEEE 754 says.
"""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]

inline = numba.njit(forceinline=True, error_model="numpy")


class _BestEffortCache(FunctionCache):
    """A full disk costs the next process a compilation, and must not cost this one its result."""

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, with a disk cache wherever one can be written."""
    # numba checks only the function's own file for edits. It names cache files after the function,
    # so a digest of this whole folder in the name covers the callees too.
    function.__qualname__ += f"_{_DIGEST}"
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled._cache = _BestEffortCache(function)
    return compiled
