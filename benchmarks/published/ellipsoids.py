"""The ellipsoid experiment of Araújo et al., against our rows of it."""

from pathlib import Path

import pandas as pd

from ..reports.analysis.frames import outdated, summarise
from ..reports.tables.cells import entry
from ..reports.tables.marks import DISAGREES, legend
from ..reports.tables.table import Table
from ..store.stored import GridResults
from . import rules, verdicts
from .finding import Finding
from .setups import setup_table
from .verdicts import Verdict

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
    verdict = verdicts.verdict_on(cells, cells.agree, NEEDED)
    gives = verdicts.sentence(verdict, "our run", "the published results")
    lacking = verdicts.missing_trials(cells, used)
    if verdict == Verdict.NOT_VERIFIED and not lacking:
        lacking = [verdicts.more_evidence(len(cells), len(theirs), "ellipsoids")]
    lines = [
        [*(str(cell[key]) for key in CELL), f"{cell['iterations_mean_paper']:.1f}"]
        + [entry(cell, "iterations", rules.TRIALS) + ("" if cell["agree"] else f" {DISAGREES}")]
        for cell in cells.to_dict("records")
    ]
    columns = [("", "n"), ("", "N"), ("", "Method"), ("Iterations", "published"), ("Iterations", "ours")]
    table = Table(
        "Ellipsoids, gap below 1e-6",
        "Ours are the mean (max) over the trials.",
        columns,
        lines,
        legend(lines, keys=3),
        (2,),
    )
    setup = setup_table(used)
    return Finding(
        title="Araújo et al.'s ellipsoids",
        lead=[f"{gives}: {cells.agree.sum()} of {len(cells)} mean iteration counts agree."],
        verdict=verdict,
        reason=verdicts.reason(verdict, "29 in 32", "the means on ellipsoids"),
        lacking=lacking,
        scope=[f"{len(cells)} of the {len(theirs)} published means are covered.", *outdated(*used)],
        remarks=[STOPPING],
        tables=[setup],
        notes=[rules.MEAN_RULE, CREDIT],
        cells=[table],
        for_article={"setup": setup},
    )
