"""The tables of a comparison."""

import math
from collections.abc import Callable

import pandas as pd

from ..core.numbers import milliseconds, notation, significant, tolerance
from ..reports.analysis.statistics import Ratio
from ..reports.tables.marks import CAPPED, DISTURBED, disturbed_mark, legend, marks
from ..reports.tables.table import Table
from .conclusions import Conclusion, Score
from .ratios import BRIEF_SECONDS, GROUP, MARGIN, UNCLEAR, UNTRUSTED, Pair
from .timings import Timings

PER_ITERATION, WHOLE = "Per iteration", "Whole solve"
METHODS_LABEL = "compare-methods-"  # how the label of a `methods_table` starts


def summary_table(pair: Pair, groups: pd.DataFrame) -> Table:
    """A line for each of the groups from `ratios.by_group`."""
    prefixes = {PER_ITERATION: "", WHOLE: "whole_"} if pair.counts_differ else {"": ""}  # of each ratio's columns
    columns = [("", heading) for heading in ("Table", "Protocol", "Method", "Cells")]
    columns += [(kind, heading) for kind in prefixes for heading in ("Ratio", "95% interval", "Verdict")]
    rows = []
    for group in groups.to_dict("records"):
        row = [group["grid"], group["protocol"], pair.marked(group["method"]), str(group["cells"])]
        for prefix in prefixes.values():
            ratio = Ratio(*(group[prefix + name] for name in ("ratio", "low", "high")))
            verdict = group[f"{prefix}verdict"]
            if verdict == UNCLEAR and not 1 / MARGIN <= ratio.mean <= MARGIN:
                verdict = why_unclear(pair.margin)
            row += [significant(ratio.mean) + disturbed_mark(verdict == UNTRUSTED), ratio.interval, verdict]
        rows.append(row)
    base, other = pair.labels
    table = Table(
        title=f"{other} against {base}",
        caption=_caption(pair, over="cells"),
        columns=columns,
        rows=rows,
        notes=[rule(pair), *legend(rows, keys=3)],
        left=(0, 1, 2, *range(6, len(columns), 3)),
        label=f"compare-{other}-{base}",
        keys=3,
    )
    return _without_needless_protocol(table, pair)


def why_unclear(margin: float) -> str:
    """What to say of a ratio that is far from 1, but whose interval does not pass the margin."""
    return "too noisy to tell" if margin == MARGIN else "too short to tell"


def rule(pair: Pair) -> str:
    """When a difference is clear, and how to see smaller ones."""
    text = f"A difference is clear if its whole interval is above {pair.margin} or below 1/{pair.margin}"
    if pair.margin == MARGIN:
        return f"{text}."
    longer = "make tables" if pair.names_protocol else "more trials"
    return f"{text}, as the solves take under {BRIEF_SECONDS:g} s in all. To tell smaller ones, run {longer}."


def methods_table(pair: Pair, conclusions: list[Conclusion]) -> Table:
    """A line for each method of each conclusion, with how it did against the other methods on each side."""
    base, other = pair.labels
    columns = [("", heading) for heading in ("Table", "Protocol", "Method", "Cells")]
    columns += [(group, label) for group in ("Time over baseline", "Cells won") for label in pair.labels]
    rows: list[list[str]] = []
    breaks = []
    for conclusion in conclusions:
        if not conclusion.sides:
            continue
        breaks.append(len(rows))
        for method in conclusion.methods:
            scores = [side.scores[method] for side in conclusion.sides]
            row = [conclusion.grid, conclusion.protocol, pair.marked(method), str(conclusion.sides[0].cells)]
            if method == conclusion.methods[0]:
                row += ["baseline", "baseline"]
            else:
                row += map(ratio_to_baseline, scores)
            for score, side in zip(scores, conclusion.sides, strict=True):
                row.append(str(score.wins) + disturbed_mark(side.disturbed_cells > 0))
            rows.append(row)
    notes = legend(rows, keys=3)
    if any(side.disturbed_cells for conclusion in conclusions for side in conclusion.sides):
        notes.append(f"A cell with a disturbed time gives no win, so a count with {DISTURBED} may be too low.")
    table = Table(
        title=f"The methods in {base} and in {other}",
        caption=(
            "Each ratio is a method's mean time divided by the baseline's, as a geometric mean over the cells. The "
            "method with the least mean time wins a cell, solved or not, unless one of its runs there failed or timed "
            "out. A tie gives no win."
        ),
        columns=columns,
        rows=rows,
        notes=notes,
        left=(0, 1, 2),
        breaks=breaks,
        label=f"{METHODS_LABEL}{other}-{base}",
        keys=3,
    )
    return _without_needless_protocol(table, pair)


def ratio_to_baseline(score: Score) -> str:
    if math.isnan(score.ratio):
        return "–"
    return significant(score.ratio) + marks({CAPPED: score.capped, DISTURBED: score.disturbed})


def cell_table(pair: Pair, cells: pd.DataFrame) -> Table:
    """A line for each of the cells from `ratios.by_cell`."""
    base, other = pair.labels
    headings = ("Table", "Protocol", "Method", "Problem", "ε", "n", "N", "Trials", "Counts differ")
    columns = [("", heading) for heading in headings]
    unit = "ms" if pair.names_protocol else "s"  # as in the tables of the two folders
    columns += [(f"Mean time ({unit})", label) for label in pair.labels]
    if pair.counts_differ:
        columns += [("Ratio", PER_ITERATION.lower()), ("Ratio", WHOLE.lower())]
    else:
        columns.append(("", "Ratio"))
    format_time = _time_format(pair, cells)
    rows = []
    for cell in cells.itertuples():
        row = [cell.grid, cell.protocol, pair.marked(cell.method)]
        row.append(f"{pair.marked(cell.problem)} {cell.instance}".strip())
        row.append("–" if cell.stop == "test" else tolerance(cell.eps))
        row += [str(cell.dim), str(cell.sets), str(cell.trials)]
        row.append("–" if pair.has_paper else str(cell.counts_differ))
        row.append(format_time(pair.base, cell.base_time_s) + disturbed_mark(cell.base_disturbed))
        row.append(format_time(pair.other, cell.other_time_s) + disturbed_mark(cell.other_disturbed))
        ratio_mark = disturbed_mark(cell.ratio_disturbed)
        row.append(significant(cell.ratio) + ratio_mark)
        if pair.counts_differ:
            row.append(significant(cell.whole_ratio) + ratio_mark)
        rows.append(row)
    table = Table(
        title=f"{other} against {base}, by cell",
        caption=_caption(pair, over="trials"),
        columns=columns,
        rows=rows,
        notes=legend(rows, keys=7),
        left=(0, 1, 2, 3),
        breaks=list(cells.drop_duplicates(GROUP).index),
        label=f"compare-{other}-{base}-cells",
        keys=7,
    )
    return _without_needless_protocol(table, pair)


def _time_format(pair: Pair, cells: pd.DataFrame) -> Callable[[Timings, float], str]:
    """A function that writes a side's time: the paper's as printed, and all of ours in one notation."""
    if pair.names_protocol:
        return lambda side, time: f"{1000 * time:.0f}" if side.is_paper else milliseconds(time)
    seconds = notation([*cells.base_time_s, *cells.other_time_s])
    return lambda side, time: seconds(time)


def _caption(pair: Pair, over: str) -> str:
    base, other = pair.labels
    return f"Each ratio is the time in {other} divided by the time in {base}, as a geometric mean over the {over}."


def _without_needless_protocol(table: Table, pair: Pair) -> Table:
    kept = [index for index, heading in enumerate(table.headings) if heading != "Protocol" or pair.names_protocol]
    return table.only(kept)
