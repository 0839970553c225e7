"""The slugs that stand for a grid's problems, files and parameters in file names and LaTeX labels.

A paper refers to those names, so each slug is assigned once and then kept in the manifest.
"""

import re
import zlib
from collections import Counter

from ..core.records import Grid
from ..core.text import slug, slugs

Names = dict[str, dict[str, str]]  # the slug of each label, by kind, as in names["problems"][label]


def assign_slugs(grid: Grid, earlier: Names) -> Names:
    """Return `earlier`, with a slug added for each new label in `grid`. A slug is never changed or reused."""
    names = {kind: dict(words) for kind, words in earlier.items()}
    for kind, labels in _labels_by_kind(grid).items():
        assigned = names.setdefault(kind, {})
        for word in assigned.values():
            if not re.fullmatch(r"[a-z0-9._-]+", word):
                raise ValueError(f"{word!r} cannot be part of a file's name")
        proposed = {label: slug(label) for label in labels if label not in assigned}
        uses = Counter([*assigned.values(), *proposed.values()])
        for label, word in proposed.items():
            if word and uses[word] == 1:
                assigned[label] = word
            else:  # shift=-1 and shift=1 have the same slug, so each gets a checksum of its label
                assigned[label] = f"{word}_{zlib.crc32(label.encode()):08x}"
    return names


def before_format_4(grid: Grid) -> Names:
    """The slugs that older releases used. They numbered equal slugs by their places in the config."""
    return {kind: slugs(labels) for kind, labels in _labels_by_kind(grid).items()}


def sweep(series: str, parameter: str) -> str:
    """The label under which the sweep of a problem is listed."""
    return f"{series} by {parameter}"


def files_of(function: str) -> str:
    """The kind under which the files of a problem are listed."""
    return f"files of {function}"


def _labels_by_kind(grid: Grid) -> dict[str, list[str]]:
    labels = {
        "problems": [problem.label for problem in grid.problem],
        "sweeps": [sweep(series, name) for problem in grid.problem for name, series in problem.swept.items()],
        "parameters": [name for method in grid.methods for name in method.swept],
    }
    for problem in grid.problem:
        labels.setdefault(files_of(problem.name), []).extend(map(problem.file_of, problem.files))
    return {kind: listed for kind, listed in labels.items() if listed}
