"""Runs on the compiled kernels. numba is imported only when one starts, as that takes a while."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array
from .methods import Method, averaged_dr, cyclic_dr, cyclic_projections, mean_block, product_dr, visiting_order
from .pack import Pack, rows
from .sets import seeded_direction

_ENTRIES_PER_CALL = 200_000_000  # about 0.1 s, after which Python can act on Ctrl-C


def compiler_is_off() -> bool:
    """Whether numba would run kernels as plain Python, which they are not. Finding out does not import it."""
    if numba := sys.modules.get("numba"):
        return bool(numba.config.DISABLE_JIT)
    try:
        return bool(int(os.environ.get("NUMBA_DISABLE_JIT", "0")))
    except ValueError:  # numba ignores such a value
        return False


class KernelRun(ABC):
    def __init__(self, pack: Pack, x0: Array, projections_per_step: int) -> None:
        self.projections = 0
        self._pack, self._cost = pack, projections_per_step
        self._chunk = max(1, _ENTRIES_PER_CALL // (projections_per_step * (pack.dim + 100)))
        self._work = rows(5, pack.dim)
        self._work[0, : pack.dim], self._work[4, : pack.dim] = x0, seeded_direction(pack.dim)
        self._skew, self._table = pack.skewed or None, pack.table

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        done, step = self._call(eps, min(limit, self._chunk))
        self.projections += done * self._cost
        return done, step

    @abstractmethod
    def _call(self, eps: float, limit: int) -> tuple[int, float]: ...

    def iterate(self) -> Array:
        return self._work[0, : self._pack.dim].copy()

    def solution(self, x: Array) -> Array:
        return x.copy()


class _CyclicProjections(KernelRun):
    def __init__(self, pack: Pack, x0: Array) -> None:
        from .kernels import sweeps

        super().__init__(pack, x0, len(pack))
        self._kernel = sweeps.cyclic_projections

    def _call(self, eps: float, limit: int) -> tuple[int, float]:
        return self._kernel(self._pack.padded, self._table, self._work, eps, limit)


class _CyclicDR(KernelRun):
    def __init__(self, pack: Pack, x0: Array, order: Sequence[int] | None = None, relaxation: float = 0.0) -> None:
        from .kernels import sweeps

        self._order = visiting_order(order, len(pack))
        super().__init__(pack, x0, 2 * len(self._order))
        self._kernel, self._weight, self._averaged = sweeps.pairwise_dr, 1.0 - float(relaxation), False

    def _call(self, eps: float, limit: int) -> tuple[int, float]:
        state = self._work, self._order, self._weight, self._averaged
        return self._kernel(self._pack.padded, self._table, self._skew, *state, eps, limit)

    def solution(self, x: Array) -> Array:
        return self._pack[self._order[0]].project(x)


class _AveragedDR(_CyclicDR):
    def __init__(self, pack: Pack, x0: Array) -> None:
        super().__init__(pack, x0)
        self._weight, self._averaged = 1.0 / len(pack), True


class _ProductDR(KernelRun):
    def __init__(self, pack: Pack, x0: Array) -> None:
        from .kernels import product

        super().__init__(pack, x0, len(pack))
        self._kernel = product.product_dr
        self._offsets, self._coeffs = rows(len(pack), pack.dim), np.zeros((len(pack), 3))
        self._offsets.fill(0.0)  # so that page faults fall here, and not in a timed iteration

    def _call(self, eps: float, limit: int) -> tuple[int, float]:
        arguments = self._pack.padded, self._table, self._skew, self._work, self._offsets, self._coeffs
        if not self.projections:
            self._kernel(*arguments, 0.0, 1)
        return self._kernel(*arguments, eps, limit)

    def iterate(self) -> Array:
        return self._offsets[:, : self._pack.dim] + self._pack.centres

    def solution(self, x: Array) -> Array:
        return mean_block(x)


KERNELS: dict[Method, Callable[..., KernelRun]] = {
    cyclic_dr: _CyclicDR,
    product_dr: _ProductDR,
    averaged_dr: _AveragedDR,
    cyclic_projections: _CyclicProjections,
}
