"""Importing pandas and matplotlib, which takes half of the time of a small study's reports."""

import contextlib
import gc
import importlib
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

# Does joblib's delayed calls on workers, and says whether it did.
Helpers = Callable[[list[Any]], bool]

_FOR_DRAWING = "..reports.plots.canvas", "matplotlib.backends.backend_svg", "matplotlib.backends.backend_pdf"


@contextlib.contextmanager
def without_collection() -> Iterator[None]:
    """Imports leave no garbage, and looking for it takes a quarter of their time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextlib.contextmanager
def prepared(helpers: Helpers | None) -> Iterator[Helpers | None]:
    """The same helpers, which import matplotlib while this process imports pandas and makes the tables."""
    if helpers is None:
        yield None
        return
    from joblib import delayed

    with ThreadPoolExecutor(1) as thread:
        loaded = thread.submit(helpers, [delayed(_load_for_drawing)()] * (os.cpu_count() or 1))
        yield lambda drawings: loaded.result() and helpers(drawings)


def _load_for_drawing() -> None:
    with without_collection():
        for name in _FOR_DRAWING:
            importlib.import_module(name, __package__)
        gc.freeze()  # a worker has only plots left to make, and need not walk numba's objects for each
