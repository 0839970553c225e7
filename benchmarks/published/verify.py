"""Stored results against the published tables, by the agreement rule of docs/protocols.md."""

import functools
import itertools
from typing import Any

import numpy as np
import pandas as pd

from ..records import PROTOCOLS
from ..render.markdown import markdown, md
from ..render.numbers import tolerance
from ..render.table import CAPPED, MIXED, Table
from ..reports.frames import RECONSTRUCTED, frame, outdated, summarise
from ..reports.tables import entry
from ..store.stored import Stored
from . import ellipsoids
from .borwein_tam import CELL, CREDIT, MAX_ITER, TRIALS, comparable, published
from .claims import Claim, claims

PASS_PERCENT = 95
RULE = (
    "A mean count agrees within max(0.5, 5% of the published mean, 3 s sqrt(1/trials + 1/10)), s being our "
    "sample standard deviation. A mean error agrees within a factor of 3, and is judged only for spheres "
    "whose published mean is above 1e-20. A cell with a failed trial never agrees."
)


def judge(rows: pd.DataFrame) -> pd.DataFrame:
    """Our cells beside the published ones (`*_paper`), with whether they agree."""
    cells = summarise(rows, ["protocol", *CELL]).reset_index().merge(published(), on=CELL, suffixes=("", "_paper"))
    whole = cells.failed + cells.timed_out == 0
    spread = 3 * cells.iterations_std.fillna(0) * np.sqrt(1 / cells.trials + 1 / TRIALS)
    allowed = np.maximum(np.maximum(0.5, 0.05 * cells.iterations_mean_paper), spread)
    # Rounded, so that a difference of exactly 0.5 is not lost to binary fractions.
    close = ((cells.iterations_mean - cells.iterations_mean_paper).abs() - allowed).round(9) <= 0
    cells["iterations_agree"] = close & whole
    cells["error_judged"] = (cells.problem == "sphere") & (cells.error_mean_paper > 1e-20)
    within = (cells.error_mean / cells.error_mean_paper).between(1 / 3, 3)
    cells["error_agree"] = cells.error_judged & within & whole
    return cells


class Verification:
    def __init__(self, grids: list[Stored]) -> None:
        data = pd.concat([frame(stored) for stored in grids])
        rows, self.ellipsoids = comparable(data), ellipsoids.finding(data, grids)
        # Where grids overlap, a cell comes from the first one that has the most trials of it.
        key = ["protocol", *CELL]
        sizes = rows.groupby([*key, "grid"], sort=False).size().sort_values(ascending=False, kind="stable")
        self.rows = rows.merge(sizes.reset_index()[[*key, "grid"]].drop_duplicates(key))
        self.cells = judge(self.rows)
        names = set(self.rows.grid)
        self._used = [stored for stored in grids if stored.grid.name in names]

    def under(self, protocol: str) -> pd.DataFrame:
        return self.cells[self.cells.protocol == protocol]

    @property
    def passed(self) -> bool:
        agree = self.under("reconstructed").iterations_agree
        checks = [100 * int(agree.sum()) >= PASS_PERCENT * len(agree)] if len(agree) else []
        checks += [bool(self.ellipsoids.passed)] if self.ellipsoids else []
        return bool(checks) and all(checks)

    @property
    def verdict(self) -> str:
        agree = self.under("reconstructed").iterations_agree
        if agree.empty:
            return (
                "NOT VERIFIED: 0 cells covered. No reconstructed row belongs to a published cell "
                f"with max_iter {MAX_ITER}; `cycdr run table1` makes some."
            )
        return (
            f"{'PASS' if self.passed else 'FAIL'}: {agree.mean():.1%} of the reconstructed iteration counts "
            f"agree with the paper, and {PASS_PERCENT}% must."
        )

    @property
    def findings(self) -> list[str]:
        lines = []
        for protocol in PROTOCOLS:
            cells = self.under(protocol)
            covered = len(cells.drop_duplicates(CELL[:-1]))
            short = int((cells.trials < TRIALS).sum())
            lines.append(
                f"{protocol}: {cells.iterations_agree.sum()} of {len(cells)} mean iteration counts and "
                f"{cells.error_agree.sum()} of {cells.error_judged.sum()} sphere errors agree; "
                f"{covered} of {len(published()) // 2} cells covered"
                + f", {short} of the means on fewer than {TRIALS} trials" * bool(short)
                + " (reported, never failed)" * (protocol == "stated")
            )
        if failed := int(self.rows.failed.sum()):
            lines.append(f"{failed} trials failed, and their cells count as disagreeing.")
        if self.rows.machine.nunique() > 1:
            lines.append("Times come from unlike machines: read the claims about time with care.")
        return lines + [warning for stored in self._used for warning in outdated(stored)]

    @functools.cached_property
    def claims(self) -> list[Claim]:
        stated = self.rows[self.rows.protocol == "stated"]
        return list(claims(stated)) if len(stated) else []

    @property
    def sources(self) -> str:
        origins: dict[str, list[str]] = {}
        for stored in self._used:
            machines = " and ".join(map(stored.describe, sorted({row.machine for row in stored.rows})))
            origins.setdefault(f"seed {stored.grid.seed}, code {stored.code}, on {machines}", []).append(
                stored.grid.name
            )
        parts = [f"{', '.join(names)}: {origin}" for origin, names in origins.items()]
        return f"Our figures are from {'; '.join(parts) or 'no grid'}. {CREDIT}"

    def summary(self) -> str:
        lines = [self.verdict, *(f"  {line}" for line in self.findings)]
        if self.claims:
            lines += ["", "The claims of Section 5, against the stated run:", *(f"  {claim}" for claim in self.claims)]
        if self.ellipsoids:
            lines += ["", f"{self.ellipsoids.title}: {self.ellipsoids.lead[0]}"]
        return "\n".join(lines)

    def tables(self) -> list[Table]:
        ours = self.cells.set_index(["protocol", *CELL]).to_dict("index")
        protocols = PROTOCOLS[::-1]
        measures = {"iterations": "Iterations", "error": "Error", "time_s": "Time (s)"}
        columns = [("", "n"), ("", "N"), ("", "Method")]
        columns += itertools.product(measures.values(), ("published", *protocols))
        tables = []
        for (number, problem, eps), paper in published().groupby(["table", "problem", "eps"]):
            rows = []
            for printed in paper.to_dict("records"):
                cells = [ours.get((protocol, *(printed[name] for name in CELL))) for protocol in protocols]
                if any(cells):
                    printed |= {
                        "trials": TRIALS,
                        "failed": 0,
                        "capped": printed["iterations_max"] == MAX_ITER,
                        "machines": 1,
                    }
                    row = [str(printed[name]) for name in ("dim", "sets", "method")]
                    for measure in measures:
                        row += [_as_printed(printed, measure), *(_judged(cell, measure) for cell in cells)]
                    rows.append(row)
            title = f"Table {number}: {problem}s, ε = {tolerance(eps)}"
            notes = [f"≠ Does not agree. {CAPPED} Some trials hit the cap. Times are not judged."]
            notes += [f"{MIXED} This mean mixes the times of unlike machines."] * bool((self.cells.machines > 1).any())
            tables += [Table(title, "Mean (max).", columns, rows, notes, (2,))] if rows else []
        return tables

    def markdown(self) -> str:
        parts = ["# Verification", md(self.verdict), "\n".join(f"- {md(line)}" for line in self.findings)]
        parts += map(md, (RULE, RECONSTRUCTED, self.sources))
        if self.claims:
            parts += ["## The claims of Section 5, against the stated run"]
            parts += ["\n".join(f"- {md(str(claim))}" for claim in self.claims)]
        return "\n\n".join(parts) + "\n" + "".join("\n" + markdown(table) for table in self.tables())


def _as_printed(cell: dict[str, Any], measure: str) -> str:
    """The paper gives times to the millisecond, and no digit is added to them."""
    return f"{cell['time_s_mean']:.3f} ({cell['time_s_max']:.3f})" if measure == "time_s" else entry(cell, measure)


def _judged(cell: dict[str, Any] | None, measure: str) -> str:
    judged = cell and (measure == "iterations" or measure == "error" and cell["error_judged"])
    return entry(cell, measure, TRIALS) + (" ≠" if cell and judged and not cell[f"{measure}_agree"] else "")
