"""The two tables of a comparison: by grid and method, and by cell."""

import pandas as pd

from ..core.numbers import notation, significant, tolerance
from ..reports.analysis.statistics import Ratio
from ..reports.tables.table import Table
from .ratios import GROUP, Estimate, Pair, estimate

PER_ITERATION, WHOLE = "Per iteration", "Whole solve"


def summary_table(pair: Pair, groups: pd.DataFrame) -> Table:
    """A line for each of the groups from `ratios.by_group`, and the overall verdict."""
    kinds = {PER_ITERATION: "", WHOLE: "whole_"} if pair.counts_differ else {"": ""}  # with the prefix of their columns
    columns = [("", heading) for heading in ("Table", "Protocol", "Method", "Cells")]
    columns += [(kind, heading) for kind in kinds for heading in ("Ratio", "95% interval", "Verdict")]
    rows = []
    for group in groups.to_dict("records"):
        rows.append([group["grid"], group["protocol"], pair.marked(group["method"]), str(group["cells"])])
        for prefix in kinds.values():
            ratio = Ratio(*(group[prefix + name] for name in ("ratio", "low", "high")))
            rows[-1] += [significant(ratio.mean), ratio.interval, group[f"{prefix}verdict"]]
    base, other = pair.base.label, pair.other.label
    caption = f"Each ratio is the time in {other} divided by the time in {base}, as a geometric mean over the cells."
    if pair.counts_differ:
        subjects = {f"one iteration in {other}": False, f"a whole solve in {other}": True}
        notes = [_overall(pair, subject, f"in {base}", whole) for subject, whole in subjects.items()]
    else:
        notes = [_overall(pair, other, base, whole=True)]
    notes.append(f"A difference is clear if its whole interval is above {pair.margin} or below 1/{pair.margin}.")
    left = (0, 1, 2, *range(6, len(columns), 3))
    table = Table(
        f"{other} against {base}", caption, columns, rows, notes, left, label=f"compare-{other}-{base}", keys=3
    )
    return _without_needless_protocol(table, pair)


def _overall(pair: Pair, subject: str, base: str, whole: bool) -> str:
    found = estimate(pair.rows, pair.margin, whole)
    interval = Ratio(found.ratio, found.low, found.high).interval
    return (
        f"Overall, {subject} takes {significant(found.ratio)} times as long as {base} (95% interval {interval}). "
        f"{_meaning(found, pair.margin)}"
    )


def _meaning(found: Estimate, margin: float) -> str:
    if found.verdict in ("slower", "faster"):
        return f"It is clearly {found.verdict}."
    if 1 / margin <= found.ratio <= margin:
        return "One machine can drift this much between runs."
    return "This sample cannot tell that from the drift of one machine between runs."


def cell_table(pair: Pair, cells: pd.DataFrame) -> Table:
    """A line for each of the cells from `ratios.by_cell`."""
    sides = [(pair.base, cells.base_time_s), (pair.other, cells.other_time_s)]
    ours = notation(time for side, times in sides if side.grids for time in times)
    ratios = {("Ratio", PER_ITERATION.lower()): "ratio", ("Ratio", WHOLE.lower()): "whole_ratio"}
    ratios = ratios if pair.counts_differ else {("", "Ratio"): "ratio"}
    rows = [
        [
            *(c.grid, c.protocol, pair.marked(c.method), f"{pair.marked(c.problem)} {c.instance}".strip()),
            "–" if c.stop == "test" else tolerance(c.eps),
            *map(str, (c.dim, c.sets, c.trials, "–" if pair.has_paper else c.counts_differ)),
            *(
                ours(time) if side.grids else f"{time:.3f}"
                for side, time in ((pair.base, c.base_time_s), (pair.other, c.other_time_s))
            ),
            *(significant(getattr(c, name)) for name in ratios.values()),
        ]
        for c in cells.itertuples()
    ]
    base, other = pair.base.label, pair.other.label
    columns = [("", h) for h in ("Table", "Protocol", "Method", "Problem", "ε", "n", "N", "Trials", "Counts differ")]
    columns += [("Mean time (s)", base), ("Mean time (s)", other), *ratios]
    caption = f"Each ratio is the time in {other} divided by the time in {base}, as a geometric mean over the trials."
    breaks = list(cells.drop_duplicates(GROUP).index)
    title, label = f"{other} against {base}, by cell", f"compare-{other}-{base}-cells"
    table = Table(title, caption, columns, rows, [], (0, 1, 2, 3), breaks, label, keys=7)
    return _without_needless_protocol(table, pair)


def _without_needless_protocol(table: Table, pair: Pair) -> Table:
    kept = [index for index, heading in enumerate(table.headings) if heading != "Protocol" or pair.names_protocol]
    return table.only(kept)
