"""Comparing our rows with Borwein and Tam's tables, by the rules of docs/protocols.md."""

from dataclasses import replace

import pandas as pd

from ..core.numbers import count
from ..core.records import PROTOCOLS
from ..reports.analysis.frames import RECONSTRUCTED, outdated, summarise
from ..reports.tables.table import Table
from ..store.stored import GridResults
from . import rules, verdicts
from .borwein_tam import CELL, CREDIT, MAX_ITER, ROUNDING, published, table_number
from .claims import FASTER, HOLDS, UNCLEAR, ClaimTables, Evidence, timing_margin_of
from .finding import Finding
from .setups import setup_table
from .side_by_side import iteration_tables, side_by_side
from .verdicts import Verdict

NEEDED = 0.95  # the share of the mean iteration counts that must agree
COMPARISONS = {
    "iterations": "Mean iterations",
    "at_cap": "Mean iterations, where the paper's is the cap",
    "most_iterations": "Maxima of iterations",
    "error": "Mean errors on spheres",
    "worst_error": "Maxima of errors on spheres",
    "ball_error": "Mean errors of DR on balls",
}
OTHER_RULES = (
    "A maximum of iterations agrees if it differs by at most the largest of 1, 5% of the published maximum, and "
    "2.5 times s. An error on spheres agrees within a factor of 3. An error on balls agrees within a factor of 10, "
    "as a few of the ten trials decide it. An error is judged only where its published mean is above 1e-20."
)


def judge(rows: pd.DataFrame) -> pd.DataFrame:
    """Our cells beside the published ones (`*_paper`), with `*_judged` and `*_agree` for each of COMPARISONS."""
    cells = summarise(rows, ["protocol", *CELL]).reset_index().merge(published(), on=CELL, suffixes=("", "_paper"))

    def near(column: str, factor: float) -> pd.Series:
        return (cells[column] / cells[f"{column}_paper"]).between(1 / factor, factor)

    means, most = rules.means_agree(cells), cells.iterations_max_paper
    sizeable, sphere = cells.error_mean_paper > ROUNDING, cells.problem == "sphere"
    for comparison, (judged, close) in {
        "iterations": (True, means),
        "at_cap": (cells.iterations_mean_paper == MAX_ITER, means),
        "most_iterations": (True, rules.within(cells.iterations_max, most, 1, 0.05 * most, 2.5 * cells.iterations_std)),
        "error": (sizeable & sphere, near("error_mean", 3)),
        "worst_error": (sizeable & sphere, near("error_max", 3)),
        "ball_error": (sizeable & ~sphere & (cells.method == "DR"), near("error_mean", 10)),
    }.items():
        cells[f"{comparison}_judged"] = judged
        cells[f"{comparison}_agree"] = close & rules.complete(cells) & judged
    return cells


def _score(cells: pd.DataFrame, comparison: str = "iterations") -> str:
    return f"{cells[f'{comparison}_agree'].sum()} of {cells[f'{comparison}_judged'].sum()}"


def _verdict(cells: pd.DataFrame) -> Verdict:
    return verdicts.verdict_on(cells, cells.iterations_agree, NEEDED)


def finding(rows: pd.DataFrame, cells: pd.DataFrame, grids: list[GridResults]) -> Finding | None:
    """The verdict on our rows of published cells, or None if there are none. `cells` is judge(rows)."""
    if cells.empty:
        return None
    runs = {protocol: cells[cells.protocol == protocol] for protocol in reversed(PROTOCOLS)}
    used = [stored for stored in grids if stored.grid.name in set(rows.grid)]
    timing_margin = timing_margin_of(rows, grids)
    reconstructed = runs["reconstructed"]
    verdict = _verdict(reconstructed) if len(reconstructed) else None
    not_begun = [stored for stored in grids if not stored.rows and table_number(stored.grid)]
    lacking = verdicts.missing_trials(cells, used + not_begun)
    if verdict == Verdict.NOT_VERIFIED and not lacking:
        lacking = [verdicts.more_evidence(len(reconstructed), len(published()), "table1 table2 table3 table4")]
    agreement = _agreement_table(runs)
    claims = ClaimTables(runs, timing_margin)
    setup = setup_table(used)
    result = Finding(
        title="Borwein and Tam's tables",
        lead=_lead(runs, timing_margin),
        verdict=verdict,
        reason=verdicts.reason(verdict, f"{NEEDED:.0%}", "the reconstructed means") if verdict else "",
        lacking=lacking,
        scope=[_coverage(runs), *outdated(*used)],
        remarks=_remarks(runs),
        tables=[agreement, claims.in_full(), setup],
        notes=[f"{rules.MEAN_RULE} {OTHER_RULES}", RECONSTRUCTED, CREDIT],
        cells=side_by_side(cells),
    )
    # In an article, no text around this table gives the verdict or the rules.
    agreement = replace(agreement, introduction=result.in_words, notes=[" ".join(result.scope), *result.notes])
    result.for_article = {
        "agreement": agreement,
        "claims": claims.in_brief(),
        **iteration_tables(cells),
        "setup": setup,
    }
    return result


def _lead(runs: dict[str, pd.DataFrame], timing_margin: float) -> list[str]:
    stated = runs["stated"]
    reconstructed = runs["reconstructed"]
    tables = "the paper's tables"
    agree = "mean iteration counts agree"
    lead = []
    if len(stated):
        gives = verdicts.sentence(_verdict(stated), "the method as the paper states it", tables)
        lead.append(f"{gives}: {_score(stated)} {agree}.")
        tables = "them"
        agree = "agree"
    if len(reconstructed):
        subject = "our reconstruction, with one projection formula changed,"
        lead += [
            f"{verdicts.sentence(_verdict(reconstructed), subject, tables)}: {_score(reconstructed)} {agree}.",
            "We inferred that change from the printed numbers, without the authors' code. It affects no theorem.",
        ]
    return lead + _main_conclusion(Evidence(stated, timing_margin))


def _main_conclusion(stated: Evidence) -> list[str]:
    """Say that cycDR is faster than DR with exact projections, or that disturbed times leave this open."""
    verdict = FASTER.verdict(stated)
    disturbed = int(stated.dr_over_cyc.disturbed.sum())
    caution = f"{count(disturbed, 'cell')} had a disturbed time, which cycdr run --retime measures again."
    if verdict.answer == UNCLEAR and disturbed:
        return [f"Whether cycDR is faster than DR is unclear: {caution}"]
    if verdict.answer != HOLDS:
        return []
    score = verdict.score
    holds = f"The paper's main conclusion holds with exact projections: cycDR is faster than DR in {score} cells."
    return [holds, caution] if disturbed else [holds]


def _coverage(runs: dict[str, pd.DataFrame]) -> str:
    covered = {protocol: len(cells.drop_duplicates(CELL[:-1])) for protocol, cells in runs.items()}
    of_all = f"of {len(published()) // 2} cells covered"
    if covered["stated"] == covered["reconstructed"]:
        return f"{covered['stated']} {of_all} under each protocol."
    return " ".join(f"{cells} {of_all} under the {protocol} protocol." for protocol, cells in covered.items() if cells)


def _remarks(runs: dict[str, pd.DataFrame]) -> list[str]:
    """What the counts of agreements do not show."""
    lines = []
    if capped := [
        f"{cells.at_cap_agree.sum()} of the {cells.iterations_agree.sum()} {protocol}"
        for protocol, cells in runs.items()
        if cells.at_cap_agree.any()
    ]:
        lines.append(
            f"In {' and '.join(capped)} agreements, every published trial hit the cap. Agreeing on the cap says little."
        )
    if len(dr := runs["stated"].query("problem == 'ball' and method == 'DR'")):
        lines.append(
            f"With exact projections DR hits the cap on {dr.capped.sum()} of {dr.trials.sum()} ball trials. In the "
            f"paper, DR hits the cap in {(dr.iterations_max_paper == MAX_ITER).sum()} of these {len(dr)} cells."
        )
    inexact = runs["reconstructed"].query("problem == 'ball' and method == 'cycDR' and error_mean_paper > 0")
    if exact := int((inexact.error_max == 0).sum()):
        lines.append(
            f"In {len(inexact)} cells of balls, the published error of cycDR is not 0. In "
            f"{'all' if exact == len(inexact) else exact} of those cells, every reconstructed error is 0. Rounding "
            "accounts for such errors: cycdr counts a point within a relative 1e-14 of a ball as inside. "
            "scripts/standalone.py does not, and gives errors like these, with arithmetic that we chose after a "
            "look at the results (docs/protocols.md)."
        )
    return lines


def _agreement_table(runs: dict[str, pd.DataFrame]) -> Table:
    rows = [
        [words, *(_score(cells, comparison) if cells[f"{comparison}_judged"].any() else "–" for cells in runs.values())]
        for comparison, words in COMPARISONS.items()
    ]
    columns = [("", "Value"), *(("", protocol.capitalize()) for protocol in runs)]
    caption = f"Only the mean iterations of the reconstructed run decide the verdict. A pass needs {NEEDED:.0%}."
    return Table("How many of Borwein and Tam's values agree with ours", caption, columns, rows, left=(0,))
