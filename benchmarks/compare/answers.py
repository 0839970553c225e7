"""The sentences that lead a comparison: which side is slower, and whether the same method wins on both."""

import math

from ..core.numbers import count, significant
from ..reports.analysis.statistics import Ratio
from ..reports.tables.marks import disturbed_mark
from .conclusions import Conclusion, Standings
from .ratios import FASTER, MARGIN, SLOWER, UNTRUSTED, Estimate, Pair, estimate
from .tables import ratio_to_baseline, why_unclear


def overall(pair: Pair) -> list[str]:
    """The sentences that say how many times as long the other side takes."""
    base, other = pair.labels
    if not pair.counts_differ:
        return [_overall(pair, other, base, whole=True)]
    return [
        _overall(pair, f"one iteration in {other}", f"in {base}", whole=False),
        _overall(pair, f"a whole solve in {other}", f"in {base}", whole=True),
    ]


def _overall(pair: Pair, subject: str, base: str, whole: bool) -> str:
    result = estimate(pair.rows, pair.margin, whole)
    ratio = significant(result.ratio) + disturbed_mark(result.verdict == UNTRUSTED)
    interval = Ratio(result.ratio, result.low, result.high).interval
    meaning = _meaning(result, pair.margin)
    return f"Overall, {subject} takes {ratio} times as long as {base} (95% interval {interval}). {meaning}"


def _meaning(result: Estimate, margin: float) -> str:
    if result.verdict == UNTRUSTED:
        return "That rests on disturbed times, so it decides nothing."
    if result.verdict in (SLOWER, FASTER):
        return f"It is clearly {result.verdict}."
    if 1 / MARGIN <= result.ratio <= MARGIN:
        return "One machine can drift this much between runs."
    return f"The runs are {why_unclear(margin)} that from the drift of one machine."


def winners(pair: Pair, conclusions: list[Conclusion]) -> list[str]:
    """For each conclusion, a few sentences on how the methods compare on each side."""
    lines = []
    for conclusion in conclusions:
        sentences = []
        if conclusion.sides:
            sentences.append(f"{_who_wins(pair, conclusion)}{_unsolved(pair, conclusion)}.")
        if len(conclusion.methods) == 2 and not math.isnan(conclusion.sides[0].scores[conclusion.methods[1]].ratio):
            sentences.append(_lead(pair, conclusion))
        if conclusion.other_engine:
            names = ", ".join(map(pair.marked, conclusion.other_engine))
            baseline = pair.marked(conclusion.methods[0])
            sentences.append(f"Not compared with {baseline}, which ran on another engine: {names}.")
        name = f"{conclusion.grid}, {conclusion.protocol}" if pair.names_protocol else conclusion.grid
        lines.append(f"{name}: {' '.join(sentences)}")
    return lines


def _who_wins(pair: Pair, conclusion: Conclusion) -> str:
    base, other = conclusion.sides
    if base.winner is None or other.winner is None:
        verdict = "There is no clear winner"
    elif base.winner != other.winner:
        verdict = "The winner differs"
    else:
        wins = other.scores[other.winner].wins
        return f"The winner is the same, as {_wins(pair, base, pair.base.label)}, and {wins} in {pair.other.label}"
    return f"{verdict}, as {_wins(pair, base, pair.base.label)}, and {_wins(pair, other, pair.other.label)}"


def _wins(pair: Pair, side: Standings, label: str) -> str:
    cells = count(side.cells, "cell")
    if side.winner is not None:
        return f"{pair.marked(side.winner)} wins {side.scores[side.winner].wins} of {cells} in {label}"
    if side.disturbed_cells:
        return f"{label} has a disturbed time in {side.disturbed_cells} of {cells}"
    return f"no single method wins the most cells in {label}"


def _unsolved(pair: Pair, conclusion: Conclusion) -> str:
    """The end of the sentence on the winner, if a method that is fast, or that has failures, solved fewer."""
    clauses: list[str] = []
    for method in conclusion.methods:
        places = [
            f"{count(side.solved_fewer[method], 'cell')} of {label}"
            for side, label in zip(conclusion.sides, pair.labels, strict=True)
            if method in side.solved_fewer
        ]
        if places:
            fewer = "did so" if clauses else "solved fewer trials than another method"
            clauses.append(f"{pair.marked(method)} {fewer} in {' and '.join(places)}")
    return f", but {', and '.join(clauses)}" if clauses else ""


def _lead(pair: Pair, conclusion: Conclusion) -> str:
    baseline, method = conclusion.methods
    in_base, in_other = (ratio_to_baseline(side.scores[method]) for side in conclusion.sides)
    return (
        f"{pair.marked(method)} takes {in_base} times as long as {pair.marked(baseline)} in {pair.base.label}, "
        f"and {in_other} times in {pair.other.label}."
    )
