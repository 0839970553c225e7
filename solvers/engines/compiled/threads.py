"""Running a kernel on several threads at once."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

T = TypeVar("T")

GONE = 2**62  # the count of arrivals of a thread that has left. It is so high that no thread waits for it


class Team:
    def __init__(self, size: int) -> None:
        self.size = size
        if size > 1:
            self._helpers = [ThreadPoolExecutor(1) for _ in range(size - 1)]
            self.run(lambda arrivals, me: None)  # which starts them

    def run(self, work: Callable[[np.ndarray | None, int], T]) -> T:
        """Call work(arrivals, me) on each thread, and return this thread's result. `arrivals` is for `team.meet`."""
        if self.size == 1:
            return work(None, 0)
        arrivals = np.zeros((self.size, 16), np.int64)  # far enough apart to share no cache line

        def share(me: int) -> T:
            try:
                return work(arrivals, me)
            finally:
                arrivals[me, 0] = GONE

        try:
            others = [helper.submit(share, me) for me, helper in enumerate(self._helpers, 1)]
            result = work(arrivals, 0)
        except BaseException:  # such as Ctrl-C. Nobody may go on waiting for a thread that will not come
            arrivals[:, 0] = GONE
            raise
        for other in others:
            other.result()
        return result
