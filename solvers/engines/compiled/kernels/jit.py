"""How kernels are compiled and cached.

No fast-math flag is set: the vectors are explicit, so the compiler need not reorder sums, and NaN
and infinity behave as IEEE 754 says.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numba

from .cache import attach_cache


def _known_options(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that numba still has, with a warning for each other one.

    They change only the speed, but numba refuses to compile with an option that it does not know.
    """
    target = getattr(numba.njit(lambda: None), "targetdescr", None)
    known = dir(getattr(target, "options", None))
    for name in sorted(options.keys() - known):
        message = f"numba {numba.__version__} lacks the option {name}, so cycdr's compiled code may be slower"
        warnings.warn(message, stacklevel=1)
    return {name: value for name, value in options.items() if name in known}


# Nothing is allocated, so nothing needs its references counted. Leaving out wrappers halves the time to compile.
_OPTIONS = {"error_model": "numpy", **_known_options(no_cfunc_wrapper=True, _nrt=False)}
_CALLEE_OPTIONS = _OPTIONS | _known_options(no_cpython_wrapper=True)

inline = numba.njit(forceinline=True, **_CALLEE_OPTIONS)
shared = numba.njit(**_CALLEE_OPTIONS)  # for what kernels call, but need not inline


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, with a disk cache wherever one can be written."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    attach_cache(compiled, function, _CALLEE_OPTIONS)
    return compiled
