"""`cycdr compare`: its summary, and its Markdown, LaTeX, CSV and plot."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from ..core.errors import UserError
from ..core.files import replace
from ..core.numbers import notation, significant, tolerance
from ..core.text import slugs
from ..reports.analysis.statistics import Ratio
from ..reports.formats.latex import bare_tabular, latex, latex_document
from ..reports.formats.markdown import markdown, md
from ..reports.tables.table import Table
from ..store import rawcsv
from ..store.layout import MANIFEST, TABLES
from .caveats import caveats
from .plot import draw_ratios
from .ratios import GROUP, Pair, by_cell, by_group, estimate, match
from .timings import PAPER, load_timings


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
        lines = caveats(pair)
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
    replace(out / "compare-document.tex", latex_document([tables]))
    _write_tabulars(tables, out / TABLES)
    for name, collected in (("compare.csv", all_cells), ("compare-summary.csv", all_groups)):
        data = pd.concat(collected).astype(object)
        replace(out / name, rawcsv.lines([list(data), *data.where(data.notna(), None).to_numpy().tolist()]))
    draw_ratios(pairs, all_cells, out)
    return "\n".join([*printed, f"Each cell's ratio, as Markdown, LaTeX, CSV and a plot: {out}"])


def _write_tabulars(tables: list[Table], folder: Path) -> None:
    """Those of an earlier comparison go, as its other files are overwritten."""
    folder.mkdir(exist_ok=True)
    for path in folder.glob("compare-*.tex"):
        path.unlink()
    names = slugs(table.label for table in tables)
    for table in tables:
        replace(folder / f"{names[table.label]}.tex", bare_tabular(table))


def _pairs(names: Sequence[str]) -> list[Pair]:
    first, *rest = load_timings(names)
    pairs = []
    for name, sides in zip(names[1:], rest, strict=True):
        found = [pair for pair in itertools.starmap(match, itertools.product(first, sides)) if len(pair.rows)]
        if not found:
            need = (
                "only rows of the reconstructed protocol, with the paper's n, N and eps, can be compared with it"
                if PAPER in (names[0], name)
                else "trials must share problem, protocol, method, n, N, stop, eps, max_iter and seed, and have a time"
            )
            raise UserError(f"no overlap between {names[0]} and {name}: {need}")
        pairs += found
    return pairs


def _summary_table(pair: Pair, groups: pd.DataFrame) -> Table:
    rows = [
        [
            g.grid,
            g.protocol,
            g.method,
            str(g.cells),
            significant(g.ratio),
            Ratio(g.ratio, g.low, g.high).interval,
            g.verdict,
        ]
        for g in groups.itertuples()
    ]
    headings = ("Table", "Protocol", "Method", "Cells", "Ratio", "95% interval", "Verdict")
    base, other, whole = pair.base.label, pair.other.label, estimate(pair.rows, pair.margin)
    caption = f"Each ratio is the time in {other} divided by the time in {base}, as a geometric mean over the cells."
    note = (
        f"Overall, {other} takes {significant(whole.ratio)} times as long as {base} "
        f"(95% interval {Ratio(whole.ratio, whole.low, whole.high).interval}): {whole.verdict}. "
        f"A difference is clear if its whole interval is above {pair.margin} or below 1/{pair.margin}."
    )
    columns, title = [("", name) for name in headings], f"{other} against {base}"
    table = Table(title, caption, columns, rows, [note], (0, 1, 2, 6), label=f"compare-{other}-{base}", keys=3)
    return _without_needless_protocol(table, pair)


def _cell_table(pair: Pair, cells: pd.DataFrame) -> Table:
    sides = [(pair.base, cells.base_time_s), (pair.other, cells.other_time_s)]
    ours = notation(time for side, times in sides if side.grids for time in times)
    rows = [
        [
            *(
                c.grid,
                c.protocol,
                c.method,
                f"{c.problem} {c.instance}".strip(),
                "–" if c.stop == "test" else tolerance(c.eps),
            ),
            *map(str, (c.dim, c.sets, c.trials, "–" if pair.has_paper else c.counts_differ)),
            *(
                ours(time) if side.grids else f"{time:.3f}"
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
    base, other = pair.base.label, pair.other.label
    title, label = f"{other} against {base}, by cell", f"compare-{other}-{base}-cells"
    return _without_needless_protocol(
        Table(title, caption, columns, rows, [], (0, 1, 2, 3), breaks, label, keys=7), pair
    )


def _without_needless_protocol(table: Table, pair: Pair) -> Table:
    kept = [index for index, heading in enumerate(table.headings) if heading != "Protocol" or pair.names_protocol]
    return table.only(kept)
