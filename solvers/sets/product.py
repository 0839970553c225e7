"""The two sets of the product space."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from .base import Projectable, Set, as_sets


class Product(Set):
    """The set C_1 x ... x C_N of equation (3). A point has one block in each row, or is the blocks end to end.

    Args:
        sets: C_1 to C_N.
    """

    def __init__(self, sets: Iterable[Projectable]) -> None:
        self.sets = as_sets(sets)
        dims = [item.dim for item in self.sets if item.dim is not None]
        self.dim = sum(dims) if len(dims) == len(self.sets) else None
        self._cuts = len(self.sets) if self.dim is None else np.cumsum(dims[:-1], dtype=int)

    def _check(self, shape: tuple[int, ...]) -> None:
        if len(shape) == 1 and self.dim is not None:
            super()._check(shape)
        else:
            _check_blocks("Product", len(self.sets), shape)

    def _project(self, x: Array) -> Array:
        blocks = x if x.ndim > 1 else np.split(x, self._cuts)
        parts = [item.project(block) for item, block in zip(self.sets, blocks, strict=True)]
        return np.stack(parts) if x.ndim > 1 else np.concatenate(parts)


class Diagonal(Set):
    """The set {(x, ..., x)} of equation (3), with points as for `Product`. P puts the mean in each block.

    Args:
        blocks: The number of blocks, N.
    """

    def __init__(self, blocks: int) -> None:
        if not isinstance(blocks, int | np.integer) or blocks < 1:
            raise ValueError(f"blocks must be a whole number of at least 1, not {blocks!r}")
        self.blocks: int = int(blocks)

    def _check(self, shape: tuple[int, ...]) -> None:
        _check_blocks("Diagonal", self.blocks, shape)

    def _project(self, x: Array) -> Array:
        if x.ndim > 1:
            return np.repeat(x.mean(axis=0, keepdims=True), self.blocks, axis=0)
        return np.tile(x.reshape(self.blocks, -1).mean(axis=0), self.blocks)


def _check_blocks(name: str, blocks: int, shape: tuple[int, ...]) -> None:
    if not (len(shape) > 1 and shape[0] == blocks or len(shape) == 1 and shape[0] % blocks == 0):
        raise ValueError(f"{name} has {blocks} blocks, but the point has shape {shape}")
