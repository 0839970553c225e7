"""The words that stand for a grid's problems, files and parameters in file names and LaTeX labels.

A paper refers to those names, so each is given once and then kept in the manifest.
"""

import re
import zlib
from collections import Counter

from ..core.records import Grid
from ..core.text import slug, slugs

Names = dict[str, dict[str, str]]  # for each kind of thing, the word for each thing of that kind


def assign_slugs(grid: Grid, earlier: Names) -> Names:
    """`earlier`, with a word for everything in `grid` that has none yet. No word ever passes to another thing."""
    names = {kind: dict(words) for kind, words in earlier.items()}
    for kind, labels in _labels_by_kind(grid).items():
        words = names.setdefault(kind, {})
        if invalid := [word for word in words.values() if not re.fullmatch(r"[a-z0-9._-]+", word)]:
            raise ValueError(f"{invalid[0]!r} cannot be part of a file's name")
        new = {label: slug(label) for label in labels if label not in words}
        uses = Counter([*words.values(), *new.values()])
        for label, word in new.items():  # shift=-1 and shift=1 have the same slug
            words[label] = word if word and uses[word] == 1 else f"{word}_{zlib.crc32(label.encode()):08x}"
    return names


def before_format_4(grid: Grid) -> Names:
    """The words that older releases used. They numbered equal slugs by their places in the config."""
    return {kind: slugs(labels) for kind, labels in _labels_by_kind(grid).items()}


def sweep(series: str, parameter: str) -> str:
    """What the sweep of a problem is listed as."""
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
