"""The stored columns. Each is declared once, as a field of `Trial`, `Row` or `Point`."""

from typing import Annotated, Any, NamedTuple, get_args, get_origin

from ..core.records import Added, OneOf, Point, Row, Trial


class Column(NamedTuple):
    name: str
    type: type  # str, int or float
    optional: bool  # whether a cell may be empty, which stands for None
    choices: tuple[str, ...]  # the only values, if there are any
    added: Added


def _column(name: str, annotation: Any) -> Column:
    declared, *marks = get_args(annotation) if get_origin(annotation) is Annotated else [annotation]
    kind, *none = get_args(declared) or [declared]
    choices = next((mark.choices for mark in marks if isinstance(mark, OneOf)), ())
    added = next((mark for mark in marks if isinstance(mark, Added)), Added(1))
    return Column(name, kind, bool(none), choices, added)


def _columns(record: type, without: tuple[str, ...] = ()) -> list[Column]:
    return [_column(name, annotation) for name, annotation in record.__annotations__.items() if name not in without]


# The columns of format 1 keep their positions, as users' scripts may rely on them.
_FIRST_ORDER = (
    *("problem", "protocol", "method", "engine", "dim", "sets", "eps", "max_iter", "seed", "trial"),
    *("iterations", "projections", "status", "time_s", "error", "violation", "machine", "note"),
)


def _place(column: Column) -> tuple[bool, int, int]:
    """A key to sort by. Newer columns come later. `code` is last, so a line that was cut short lacks it."""
    first = _FIRST_ORDER.index(column.name) if column.name in _FIRST_ORDER else 0
    return column.name == "code", column.added.format, first


OF_ROWS = sorted(_columns(Trial) + _columns(Row, without=("identity", "curve")), key=_place)
OF_CURVES = _columns(Trial) + _columns(Point)
