"""The two random generators that numba keeps for each thread, for `np.random` and `random` in compiled functions.

Public functions can only seed them, and only from compiled code. So this uses numba's private `_helperlib`.
"""

import ctypes
import functools
import importlib
import sys
from typing import Any

from ..core.errors import warn

_WORDS = 624  # of a Mersenne Twister


class NumbaGenerator(ctypes.Structure):
    """A generator where it lies in numba's memory.

    numba's own rnd_get_state and rnd_set_state lose `gauss`, the normal number that is kept for the next draw.
    """

    _fields_ = [
        ("index", ctypes.c_int),
        ("words", ctypes.c_uint * _WORDS),
        ("has_gauss", ctypes.c_int),
        ("gauss", ctypes.c_double),
        ("is_initialized", ctypes.c_int),
    ]

    def seed(self, number: int) -> None:
        _helperlib().rnd_seed(ctypes.addressof(self), number)

    def get_state(self) -> bytes:
        return bytes(self)

    def set_state(self, state: bytes) -> None:
        ctypes.memmove(ctypes.addressof(self), state, len(state))


def numba_generators() -> list[NumbaGenerator]:
    """This thread's generators. There are none if numba is not imported, or has changed what this file relies on."""
    if "numba" not in sys.modules or _helperlib() is None:
        return []
    return [NumbaGenerator.from_address(address) for address in _addresses(_helperlib())]


def _addresses(helperlib: Any) -> list[int]:
    return [helperlib.rnd_get_np_state_ptr(), helperlib.rnd_get_py_state_ptr()]


@functools.cache
def _helperlib() -> Any:
    """numba's private module, or None, with a warning, if it is not as this file expects."""
    try:
        helperlib = importlib.import_module("numba._helperlib")
        for address in _addresses(helperlib):
            _check_layout(helperlib, address)
    except Exception as error:
        warn(
            f"this version of numba does not let cycdr seed its generators ({type(error).__name__}: {error}). "
            "If your own code draws random numbers in a numba function, its rows will not repeat"
        )
        return None
    return helperlib


def _check_layout(helperlib: Any, address: int) -> None:
    """Raise unless the memory at `address` is laid out as `NumbaGenerator` says. Nothing is written before that."""
    index, words = helperlib.rnd_get_state(address)
    if len(words) != _WORDS or not callable(helperlib.rnd_seed):
        raise ValueError("it has another kind of generator")
    generator = NumbaGenerator.from_address(address)
    has_flags = generator.has_gauss in (0, 1) and generator.is_initialized == 1
    if generator.index != index or list(generator.words) != words or not has_flags:
        raise ValueError("its generators have another layout")
