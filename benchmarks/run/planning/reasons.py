"""Why stored rows leave a grid, in the user's terms."""

from collections import Counter
from collections.abc import Iterator

from ...core.machine import software
from ...core.records import FAILED, Entry, Grid, Row, Trial
from ...store.stored import GridResults

_MOST = 4  # how many reasons a line gives
_UNLISTED = "the config no longer lists them"


def invalid_reason(row: Row, grid: Grid) -> str:
    """Why a row cannot stay although `grid` lists its trial. It is "" if the row can stay."""
    if row.status in FAILED:
        return "failed trials are tried again"
    if grid.engine == "numba" and row.engine != "numba":
        return "they ran on NumPy, which `engine: numba` does not allow"
    if row.status == "timeout":
        longer = grid.timeout is None or grid.timeout > (row.timeout or 0)
        return "trials that timed out now have more time" if longer else ""
    if grid.timeout and (row.time_s or 0) > grid.timeout:
        return f"they took longer than the timeout of {grid.timeout:g} s"
    return "they have no curves" if grid.curves and not row.curve else ""


def why(rows: list[Row], old: GridResults, new: GridResults) -> str:
    """The reasons for which `rows` of `old` are not in `new`, the most frequent first."""
    if old.code != new.code:
        versions = {setup.software.get("cycdr", "") for setup in old.setups} - {software()["cycdr"], ""}
        if versions:
            return f"made by cycdr {' and '.join(sorted(versions))}"
        return "cycdr's own code, or NumPy's random numbers, changed"
    codes = {trial._replace(code=""): trial.code for trial in new.grid}
    counts = Counter(reason for row in rows for reason in _reasons(row, old.grid, new.grid, codes) or [_UNLISTED])
    listed = [reason for reason, _ in counts.most_common(_MOST)]
    return "; ".join(listed) + (f"; and {len(counts) - _MOST} more" if len(counts) > _MOST else "")


def _reasons(row: Row, old: Grid, new: Grid, codes: dict[Trial, str]) -> list[str]:
    trial = row.key
    if keys := [key for key in ("seed", "max_iter", "stop") if getattr(trial, key) != getattr(new, key)]:
        return [f"`{key}` changed" for key in keys]
    code = codes.get(trial._replace(code=""))
    if code is None:
        return [f"{file} changed"] if (file := _file_without_line(trial, new)) else []
    if code == trial.code:
        # Only --retime drops a row that is current and valid.
        return [invalid_reason(row, new) or "their times are disturbed"]
    return [f"{what} changed" for what in dict.fromkeys(_changes(trial, old, new))] or ["their code differs"]


def _file_without_line(trial: Trial, grid: Grid) -> str:
    """The trial's file, if `grid` still splits it but it no longer has the trial's line."""
    file = trial.instance.rpartition(":")[0]
    for problem in grid.problem:
        if problem.label == trial.problem and problem.split and trial.instance not in problem.files:
            return file if any(line.startswith(f"{file}:") for line in problem.files) else ""
    return ""


def _changes(trial: Trial, old: Grid, new: Grid) -> Iterator[str]:
    problems = [problem for grid in (old, new) for problem in grid.problem if problem.label == trial.problem]
    methods = [method for grid in (old, new) for method in grid.methods if method.label == trial.method]
    if len(problems) < 2 or len(methods) < 2:  # the row was edited
        return
    yield from _entry_changes(*problems)
    yield from _entry_changes(*methods)
    if len({problem.files.get(trial.instance) for problem in problems}) > 1:
        yield problems[1].file_of(trial.instance)
    if methods[0].engine != methods[1].engine:
        yield "the engine"
    elif methods[0].threads != methods[1].threads:
        yield "`threads`"


def _entry_changes(old: Entry, new: Entry) -> Iterator[str]:
    if old.name != new.name:
        yield f"the function labelled {new.label}"
        return
    if repr(old.parameters) != repr(new.parameters):  # 1 is not 1.0
        yield f"the parameters of {new.label}"
    # A file that came or went follows from an edit to the file that imports it, if that file was edited.
    edited = [file for file, code in new.modules.items() if old.modules.get(file, code) != code]
    yield from edited or sorted(set(old.modules) ^ set(new.modules))
