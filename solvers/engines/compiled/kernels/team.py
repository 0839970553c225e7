"""A barrier for threads that run one kernel. They meet every few microseconds, so they spin and do not sleep.

`team` has a row for each thread, whose first entry counts its arrivals. None compiles the barrier away.
"""

import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..threads import GONE
from .jit import inline
from .simd import address, emit_call

_COUNTER = ir.IntType(64).as_pointer()
_SPINS = 2000  # before offering the core to others, in case the thread that is late is waiting for it


@intrinsic
def _peek(typer: Any, where: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(builder.inttoptr(args[0], _COUNTER), "acquire", 8)

    return types.int64(types.intp), emit


@intrinsic
def _post(typer: Any, where: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store_atomic(args[1], builder.inttoptr(args[0], _COUNTER), "release", 8)

    return types.void(types.intp, types.int64), emit


@intrinsic
def _give_way(typer: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        name = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
        emit_call(builder, name, ir.IntType(32), [])

    return types.void(), emit


@inline
def size(team: Any) -> int:
    return 1 if team is None else len(team)


@inline
def meet(team: Any, me: int) -> None:
    """Wait for all threads. Whatever a thread wrote before is then there for the others to read."""
    if team is not None:
        turn = min(_peek(address(team, me)) + 1, GONE)
        _post(address(team, me), turn)
        for other in range(len(team)):
            spins = 0
            while _peek(address(team, other)) < turn:
                spins += 1
                if spins > _SPINS:
                    _give_way()
