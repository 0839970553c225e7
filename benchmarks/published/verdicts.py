"""The verdict on a publication. Too little evidence is never a denial."""

import enum

import pandas as pd
from scipy import special

from ..core.numbers import count
from ..store.stored import GridResults
from .rules import TRIALS, complete

LEVEL = 0.01  # how often chance alone may give a denial


class Verdict(enum.StrEnum):
    PASS = "PASS"
    FAIL = "FAIL"
    NOT_VERIFIED = "NOT VERIFIED"


def has_enough_trials(cells: pd.DataFrame) -> pd.Series:
    """For each cell, whether it may speak against a publication: it has as many trials, and each gave a result."""
    return (cells.trials >= TRIALS) & complete(cells)


def too_many_misses(hits: pd.Series, needed: float) -> bool:
    """Whether the share of hits is clearly below `needed`, by a one-sided binomial test."""
    return len(hits) > 0 and bool(special.bdtr(int(hits.sum()), len(hits), needed) <= LEVEL)


def verdict_on(cells: pd.DataFrame, agree: pd.Series, needed: float) -> Verdict:
    """The verdict on the means of `cells`, of which the share `needed` must `agree`."""
    if agree.mean() >= needed:
        return Verdict.PASS
    if too_many_misses(agree[has_enough_trials(cells)], needed):
        return Verdict.FAIL
    return Verdict.NOT_VERIFIED


def sentence(verdict: Verdict, subject: str, published: str) -> str:
    """Say whether `subject` gives what was `published`, without a full stop."""
    text = {
        Verdict.PASS: f"{subject} gives {published}",
        Verdict.FAIL: f"{subject} does not give {published}",
        Verdict.NOT_VERIFIED: f"there is too little evidence to say whether {subject} gives {published}",
    }[verdict]
    return text[0].upper() + text[1:]


def reason(verdict: Verdict, share: str, means: str) -> str:
    """The reason for a verdict, as a sentence that follows its name. `share` of the `means` have to agree."""
    return {
        Verdict.PASS: f"at least {share} of {means} agree.",
        Verdict.FAIL: f"fewer than {share} of {means} agree, and the misses are too many for chance.",
        Verdict.NOT_VERIFIED: f"fewer than {share} of {means} agree, but the misses may be chance.",
    }[verdict]


def unfinished(grids: list[GridResults]) -> list[str]:
    """A note if these grids lack some of their trials."""
    stored = sum(len(results.rows) for results in grids)
    planned = sum(results.grid.size for results in grids)
    if stored >= planned:
        return []
    return [f"The run is unfinished, with {stored} of its {planned} trials. To finish it, start it again."]


def missing_trials(cells: pd.DataFrame, grids: list[GridResults]) -> list[str]:
    """Which trials these cells of these grids lack, and how to get them."""
    notes = unfinished(grids)
    fewest = min(results.grid.trials for results in grids)
    if fewest < TRIALS:
        notes.append(
            f"Our means rest on as few as {count(fewest, 'trial')}, and the published ones on {TRIALS}. "
            f"Set trials: {TRIALS} in the config, and run it again."
        )
    incomplete = int((~complete(cells)).sum())
    if incomplete:
        notes.append(
            f"Trials failed or timed out in {incomplete} of our means, which therefore cannot agree. "
            "Remove the cause or the timeout, and run the config again."
        )
    return notes


def more_evidence(covered: int, published: int, configs: str) -> str:
    """What to run if no trial is missing and the verdict is still open."""
    if covered < published:
        return f"More cells are needed: cycdr run {configs} computes them all."
    return "More trials are needed: raise trials in the config, and run it again."
