"""make_table: a table of the user's own, in LaTeX, Markdown or a notebook."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .analysis.user_frames import namesakes
from .formats.html import html_table
from .formats.latex import plain_tabular
from .formats.markdown import markdown
from .formats.plain import plain
from .tables.pooled import pooled_table
from .tables.table import Table


class UserTable:
    """What `make_table` returns. `print` and notebooks show it as a table."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def to_latex(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return a booktabs `tabular` in your type size, with its notes as comments. Write it too, given a `path`."""
        return _written(plain_tabular(self._table), path)

    def to_markdown(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the table as Markdown, with its title and notes. Write it too, if given a `path`."""
        return _written(markdown(self._table), path)

    def _repr_html_(self) -> str:
        return html_table(self._table)

    def __repr__(self) -> str:
        return plain(self._table)


def make_table(
    rows: pd.DataFrame,
    x: str | Sequence[str] | None = None,
    y: str | Sequence[str] = "iterations",
    statistic: str = "median",
) -> UserTable:
    """Make a table of one statistic for each method, with the marks and the bold of the reports.

    Args:
        rows: a frame from `load(folder)`. All of its rows are pooled, so filter them first.
        x: a column, such as "sets" or a parameter, or a list of columns. The table gets a line for each value, and a
            column for each method. Methods that differ only in `x` share a column. Without `x`, each method is a line.
        y: a measure such as "iterations", "projections", "time_s" or "violation", or a list of measures.
            "solved" gives counts such as 7/10. A column of your own works too, but gets no bold.
        statistic: "median", "mean", "min" or "max". A run that failed or timed out is the worst in a median, and is
            left out of the others. A finished run with an empty value is left out of all, with a note.

    Returns:
        A table with the methods `to_latex` and `to_markdown`.

    Raises:
        ValueError: if a column is missing, or if the frame has rows of both protocols.
    """
    lines = [column for column in _as_list(x) if column != "method"]  # every table is by method
    table = pooled_table(rows, x=lines, y=_as_list(y), statistic_name=statistic)
    for column in lines:
        for warning in namesakes(rows, column):
            warnings.warn(warning, stacklevel=2)
    return UserTable(table)


def _as_list(columns: str | Sequence[str] | None) -> list[str]:
    if columns is None:
        return []
    return [columns] if isinstance(columns, str) else list(dict.fromkeys(columns))


def _written(text: str, path: str | os.PathLike[str] | None) -> str:
    if path is not None:
        Path(path).expanduser().write_text(text, encoding="utf-8")
    return text
