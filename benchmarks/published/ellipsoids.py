"""The ellipsoid experiment of Araújo et al., against our rows of it."""

from pathlib import Path

import pandas as pd

from ..reports.analysis.frames import outdated, summarise
from ..reports.tables.cells import entry
from ..reports.tables.table import Table
from ..store.stored import GridResults
from . import rules
from .finding import Finding

CELL = ["dim", "sets", "method"]
MAX_ITER = 50_000
NEEDED = 29 / 32
CREDIT = (
    "Published values: means that we computed from the result file of Araújo, Arefidamghani, Behling, Bello-Cruz, "
    "Iusem and Santos (doi:10.1186/s13663-021-00711-6; repository lrsantos11/CRM-CFP at 2971e28). We read that code "
    "and file, not the paper."
)
STOPPING = (
    "We stop both methods when the gap falls below ε. Araújo et al. do the same for CRM. They stop averaged "
    "projections on the distance from the product-space projection to the next iterate, which is a little smaller "
    "than the gap, so their runs may stop sooner."
)


def published() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_suffix(".csv")).rename(columns={"n": "dim", "N": "sets"})


def finding(data: pd.DataFrame, grids: list[GridResults]) -> Finding | None:
    theirs = published()
    rows = data.query("problem == 'ellipsoid' and stop == 'gap' and eps == 1e-6 and max_iter == @MAX_ITER")
    rows = rules.without_overlap(rows.merge(theirs[CELL]), CELL)
    if rows.empty:
        return None
    cells = theirs.merge(summarise(rows, CELL).reset_index(), on=CELL, suffixes=("_paper", ""))
    cells["agree"] = rules.means_agree(cells)
    used = [stored for stored in grids if stored.grid.name in set(rows.grid)]
    passed, score = bool(cells.agree.mean() >= NEEDED), f"{cells.agree.sum()} of {len(cells)}"
    lead = f"Our runs {'give' if passed else 'do not give'} the published results: {score} mean iteration counts agree."
    check = f"{score} mean iteration counts on ellipsoids agree with Araújo et al.'s (needs 29 in 32)"
    lines = [
        [*(str(cell[key]) for key in CELL), f"{cell['iterations_mean_paper']:.1f}"]
        + [entry(cell, "iterations", rules.TRIALS) + ("" if cell["agree"] else " ≠")]
        for cell in cells.to_dict("records")
    ]
    columns = [("", "n"), ("", "N"), ("", "Method"), ("Iterations", "published"), ("Iterations", "ours")]
    table = Table(
        "Ellipsoids, gap below 1e-6",
        "Ours are the mean (max) over the trials.",
        columns,
        lines,
        ["≠ Our mean does not agree."],
        (2,),
    )
    scope = [f"{len(cells)} of the {len(theirs)} published means are covered.", *outdated(*used)]
    notes = [rules.MEAN_RULE, f"{rules.provenance(used)} {CREDIT}"]
    return Finding("Araújo et al.'s ellipsoids", [lead], passed, check, scope, [STOPPING], notes=notes, cells=[table])
