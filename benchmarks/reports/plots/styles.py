"""The colour and marker of each method. matplotlib is not needed to know them."""

import itertools
from collections.abc import Iterable
from typing import Any

from cycdr.solvers.methods import DECLARED

Looks = dict[str, dict[str, Any]]

# The first six are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = [
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C564B", "#999933", "#332288", "#888888"),
    *("#00CED1", "#882255", "#000000", "#E6194B", "#911EB4", "#B8860B", "#F032E6", "#66A61E", "#2F4F4F", "#FA8072"),
]
_MARKERS = "osD^v<>Pp*Xhd"
DASHES = ["-", "--", "-.", ":"]


def looks(methods: Iterable[str]) -> Looks:
    """A built-in method always has the same one. The others take theirs in turn, so pass all of a folder's."""
    listed, fixed = dict.fromkeys(methods), {name: declared.look for name, declared in DECLARED.items()}
    taken = {fixed[method] for method in listed if method in fixed}
    free = (index for index in itertools.count(len(fixed)) if index % len(COLOURS) not in taken)
    indices = fixed | {method: next(free) for method in listed if method not in fixed}
    return {method: _look(index) for method, index in indices.items()}


def _look(index: int) -> dict[str, Any]:
    """Dashes and hollow markers let a line show through another."""
    line = {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)], "linewidth": 1.2}
    return line | {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 5, "fillstyle": "none"}
