"""`cycdr compare`: its summary, and its Markdown, LaTeX, CSV and plot."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from ..errors import UserError
from ..files import replace
from ..render import canvas
from ..render.latex import latex, latex_document
from ..render.markdown import markdown, md
from ..render.numbers import significant, tolerance
from ..render.table import Table
from ..store import rawcsv
from ..store.layout import MANIFEST
from .findings import findings
from .ratios import GROUP, MARGIN, Pair, by_cell, by_group, estimate, match
from .sides import PAPER, load_sides


def compare(names: Sequence[str], out: Path) -> str:
    """Set each of `names` against the first, write the files to `out`, and return the summary."""
    pairs = _pairs(names)
    if any((out / f"{name}{MANIFEST}").exists() for name in ("compare", "compare-summary")):
        raise UserError(f"{out} holds a grid whose files the comparison would overwrite: choose another --out")
    printed, written, tables = [], ["# Comparison of timings\n"], []
    all_cells: list[pd.DataFrame] = []
    all_groups: list[pd.DataFrame] = []
    for pair in pairs:
        cells, groups = by_cell(pair), by_group(pair)
        lines = findings(pair)
        summary, detail = _summary_table(pair, groups), _cell_table(pair, cells)
        body = tabulate(summary.rows, [h for _, h in summary.columns], disable_numparse=True, colalign=summary.align)
        printed.append(
            "\n".join(
                [summary.title, *(f"  {line}" for line in lines), "", summary.caption, body, "", *summary.notes, ""]
            )
        )
        written += [
            "".join(f"- {md(line)}\n" for line in lines),
            markdown(summary),
            markdown(detail),
        ]
        summary.notes += lines
        tables += [summary, detail]
        for collected, data in ((all_cells, cells), (all_groups, groups)):
            collected.append(data.assign(base=pair.base.label, other=pair.other.label)[["base", "other", *data]])
    out.mkdir(parents=True, exist_ok=True)
    replace(out / "compare.md", "\n".join(written))
    replace(out / "compare.tex", latex(tables))
    replace(out / "compare-document.tex", latex_document([r"\input{./compare.tex}"]))
    for name, collected in (("compare.csv", all_cells), ("compare-summary.csv", all_groups)):
        data = pd.concat(collected).astype(object)
        replace(out / name, rawcsv.lines([list(data), *data.where(data.notna(), None).to_numpy().tolist()]))
    _plot(all_cells, out)
    return "\n".join([*printed, f"Each cell's ratio, as Markdown, LaTeX, CSV and a plot: {out}"])


def _pairs(names: Sequence[str]) -> list[Pair]:
    first, *rest = load_sides(names)
    pairs = []
    for name, sides in zip(names[1:], rest, strict=True):
        found = [pair for pair in itertools.starmap(match, itertools.product(first, sides)) if len(pair.rows)]
        if not found:
            need = (
                "the paper meets only reconstructed rows of its own cells"
                if PAPER in (names[0], name)
                else "trials must share problem, protocol, method, n, N, stop, eps, max_iter and seed, and have a time"
            )
            raise UserError(f"no overlap between {names[0]} and {name}: {need}")
        pairs += found
    return pairs


def _interval(low: float, high: float) -> str:
    return "–" if math.isnan(low) else f"{significant(low)} to {significant(high)}"


def _summary_table(pair: Pair, groups: pd.DataFrame) -> Table:
    rows = [
        [g.grid, g.protocol, g.method, str(g.cells), significant(g.ratio), _interval(g.low, g.high), g.verdict]
        for g in groups.itertuples()
    ]
    headings = ("Table", "Protocol", "Method", "Cells", "Ratio", "95% interval", "Verdict")
    base, other, whole = pair.base.label, pair.other.label, estimate(pair.rows, pair.margin)
    caption = f"Time in {other} over time in {base}: geometric means over cells."
    note = (
        f"Overall, {other} takes {significant(whole.ratio)} times as long as {base} "
        f"(95% interval {_interval(whole.low, whole.high)}): {whole.verdict}. "
        f"A difference is clear if its whole interval is beyond a factor of {pair.margin}."
    )
    return Table(f"{other} against {base}", caption, [("", name) for name in headings], rows, [note], (0, 1, 2, 6))


def _cell_table(pair: Pair, cells: pd.DataFrame) -> Table:
    rows = [
        [
            *(c.grid, c.protocol, c.method, f"{c.problem} {c.instance}".strip(), tolerance(c.eps)),
            *map(str, (c.dim, c.sets, c.trials, "–" if pair.has_paper else c.counts_differ)),
            *(
                significant(time) if side.grids else f"{time:.3f}"
                for side, time in ((pair.base, c.base_time_s), (pair.other, c.other_time_s))
            ),
            significant(c.ratio),
        ]
        for c in cells.itertuples()
    ]
    columns = [("", h) for h in ("Table", "Protocol", "Method", "Problem", "ε", "n", "N", "Trials", "Counts differ")]
    columns += [("Mean time (s)", pair.base.label), ("Mean time (s)", pair.other.label), ("", "Ratio")]
    caption = "Each ratio is the geometric mean, over trials, of the ratio of times per iteration."
    breaks = list(cells.drop_duplicates(GROUP).index)
    return Table(
        f"{pair.other.label} against {pair.base.label}, by cell", caption, columns, rows, [], (0, 1, 2, 3), breaks
    )


def _plot(pairs: list[pd.DataFrame], out: Path) -> None:
    """For each pair: every cell's ratio against its size."""
    with canvas.style():
        note = f"One point for each cell. Below 1, the run named first is faster. The band is a factor of {MARGIN}."
        figure, panels = canvas.panels(len(pairs), "Ratios of time per iteration", note, columns=2)
        entries: dict[str, dict[str, Any]] = {}
        for axes, cells in zip(panels, pairs, strict=True):
            for (protocol, method), points in cells.groupby(["protocol", "method"]):
                look: dict[str, Any] = {
                    "color": canvas.COLOURS[len(entries) % 8],
                    "marker": canvas.MARKERS[len(entries) % 9],
                }
                look = entries.setdefault(
                    f"{method}, {protocol}", look | {"linestyle": "", "markersize": 3.5, "alpha": 0.7}
                )
                axes.plot(points.dim * points.sets, points.ratio, **look)
            axes.axhspan(1 / MARGIN, MARGIN, color="#dddddd", zorder=0)
            axes.axhline(1, color="black", linewidth=0.8)
            title = textwrap.fill(f"{cells.other[0]} over {cells.base[0]}", 90 // min(len(pairs), 2))
            axes.set(xlabel="n N", ylabel="ratio", title=title)
            sizes = cells.dim * cells.sets
            canvas.log_axis(axes, "x", sizes.min(), sizes.max())
            canvas.log_axis(axes, "y", min(cells.ratio.min(), 0.6), max(cells.ratio.max(), 1 / 0.6))
        canvas.legend(figure, list(entries.items()))
        canvas.save(figure, out, "compare", ("png", "pdf"))
