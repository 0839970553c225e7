"""The colour and marker of each method in the reports. matplotlib is not needed to know them."""

import itertools
from collections.abc import Iterable
from typing import Any

from ...core.records import Entry

Style = dict[str, Any]  # the properties of one of matplotlib's lines
Styles = dict[str, Style]  # by label

# The first six are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = [
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C564B", "#999933", "#332288", "#888888"),
    *("#00CED1", "#882255", "#000000", "#E6194B", "#911EB4", "#B8860B", "#F032E6", "#66A61E", "#2F4F4F", "#FA8072"),
]
MARKERS = "osD^v<>Pp*Xhd"
DASHES = ["-", "--", "-.", ":"]
# Without parameters, these methods have the styles of these numbers in every folder.
_FIXED = {
    **{"cycDR": 0, "DR": 1, "cycP": 2, "avgP": 3, "CRM": 4, "avgDR": 5, "dykstra": 6, "anchoredDR": 7},
    **{"andersonP": 8, "CDRlambda": 9, "rsetsDR": 10, "malitskyTam": 11, "twoSetDR": 18, "twoSetCRM": 19},
}
_FIRST_FREE = 12  # all other methods take their turn from here


def built_in_style(name: str) -> Style:
    """The style that this built-in method has in every folder, if it has no parameters."""
    return _style(_FIXED[name])


def styles_for(methods: Iterable[Entry]) -> Styles:
    """A style for each label. Most methods take theirs in turn, so pass all those of a folder."""
    names: dict[str, set[str]] = {}  # what each label stands for, which may differ between grids
    for method in methods:
        names.setdefault(method.label, set()).add(method.built_in_name)
    indices: dict[str, int] = {}
    for name, index in _FIXED.items():
        labels = [label for label in names if names[label] == {name}]
        if labels:  # only one of them gets the fixed style, as they may share a plot
            indices[name if name in labels else labels[0]] = index
    taken = set(indices.values())
    free = (index for index in itertools.count(_FIRST_FREE) if index % len(COLOURS) not in taken)
    for label in names:
        if label not in indices:
            indices[label] = next(free)
    return {label: _style(index) for label, index in indices.items()}


def _style(index: int) -> Style:
    """Dashes and hollow markers let a line show through another."""
    line = {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}
    return line | {"marker": MARKERS[index % len(MARKERS)], "fillstyle": "none"}
