"""Built-in methods in compiled code.

They keep no state, start from multiples of x0 and only ever project onto their sets. So they need no checks, and one
recording serves all instances with the same kinds of sets.
"""

import copy
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import Array
from ...methods import Method
from ...methods.orders import cumulative_weights, is_random
from ...methods.product_space import product_dr
from ..driver import PreparedRun
from ..numpy_engine import Built
from .pack import Pack
from .refusal import NotCompiled
from .runs import Drawing, ProductDR, Recording, TapeRun
from .scheduling.schedule import schedule
from .tape_cache import TapeCache
from .tracing.trace import Tracing

_recordings = TapeCache[Recording]()


def prepare(method: Method, pack: Pack, x0: Array, parameters: Mapping[str, Any], threads: int) -> PreparedRun:
    if method is product_dr and pack.all_round:  # it has a kernel of its own, which beats its tape
        return PreparedRun(functools.partial(ProductDR, pack, x0, threads), "numba", threads)
    drawing = None
    if is_random(order := parameters.get("order")):  # the tape is that of the plain order, and its run redraws the sets
        cumulative = cumulative_weights(pack) if order == "weighted" else None
        if len(pack.groups) > 1:
            raise NotCompiled(
                f"order {order} needs the sets to be all of one kind: balls and spheres, boxes, or hyperplanes, "
                "half-spaces and slabs whose normals are all dense or all sparse. On a mix of kinds, only a fixed "
                "order compiles"
            )
        drawing = Drawing(order == "shuffled", cumulative, int(parameters.get("seed", 0)))
        parameters = {**parameters, "order": None}
    parameters = {name: value for name, value in parameters.items() if name != "seed"}
    settings = repr({name: np.asarray(value).tolist() for name, value in parameters.items()})
    key = method, settings, pack.table["op"].tobytes(), threads
    general = _recordings.get(key, len(pack), lambda: _record(method, pack, parameters, threads))
    recording = general._replace(start=general.start * x0, drawing=drawing)
    return PreparedRun(functools.partial(TapeRun, recording, pack), "numba", threads)


def _record(method: Method, pack: Pack, parameters: Mapping[str, Any], threads: int) -> Recording:
    """Record the method for any x0. The recording's `start` holds the multiple of x0 at which each block starts."""
    sets = [copy.copy(item) for item in pack]  # a set that is listed twice here need not be in other instances
    built = Built(method, sets, np.ones(pack.dim), parameters).build()
    tracing = Tracing(built.scheme, sets, built.start.shape, trusted=True)
    step, projections = tracing.step(), built.projections
    return Recording(schedule(step, tracing.solution(), pack.kinds, threads), built.start[..., :1].copy(), projections)
