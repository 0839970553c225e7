"""A cache of tapes, as making a tape takes longer than many a solve."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST_SETS = 200_000  # in all entries together: about 100 MB


class TapeCache(Generic[T]):
    def __init__(self) -> None:
        self._found: dict[Hashable, T] = {}
        self._sets = 0

    def get(self, key: Hashable, sets: int, make: Callable[[], T]) -> T:
        """The entry under `key`, which make() gives the first time. Its size is taken to grow with its `sets`."""
        if (found := self._found.get(key)) is None:
            if self._sets + sets > _MOST_SETS:
                self._found, self._sets = {}, 0
            found = self._found[key] = make()
            self._sets += sets
        return found
