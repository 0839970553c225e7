"""The order of a section's methods, in words."""

import itertools

from ...core.numbers import count, listed, tolerance
from ..analysis.frames import WORK
from ..analysis.ranking import MARGINS, Ranking, floor
from ..analysis.sections import Section


def in_words(ranking: Ranking) -> str:
    """What the page says of a section."""
    if ranking.section.data.empty:
        return "No trial is stored yet." if ranking.section.unmade.empty else "No instance could be made."
    return " ".join(_successes(ranking.section) + on_the_order(ranking))


def on_the_order(ranking: Ranking) -> list[str]:
    """A sentence on the first method, and one on the methods whose rank depends on max_iter, if there are any."""
    section = ranking.section
    methods = [method for method in ranking.methods if len(section.of_method[method])]
    if len(methods) < 2:
        return []
    capped = [method for before, method in itertools.pairwise(methods) if ranking.could_pass(method, before)]
    sentences = [_lead(ranking, *methods[:2])]
    if capped:
        whose = f"{capped[0]}'s rank" if len(capped) == 1 else f"The ranks of {listed(capped, 'method')}"
        sentences.append(f"{whose} may change if you raise max_iter.")
    return sentences


def _lead(ranking: Ranking, first: str, second: str) -> str:
    section, goal = ranking.section, ranking.section.goal
    if not goal.by_quality and not section.shares[first]:
        return "No method is ahead, as none solved an instance."
    if section.shares[first] == section.shares[second]:
        return _lead_by_cost(ranking, first, second)
    own, other = (section.of_method[method][goal.success] for method in (first, second))
    verb = "solves" if goal.success == "solved" else "converges on"
    reason = f": it {verb} {own.sum()} of {count(len(own), 'instance')}, against {other.sum()}"
    return _sentence(first, second, ranking.solves_clearly_more(first, second), reason)


def _lead_by_cost(ranking: Ranking, first: str, second: str) -> str:
    section, measure = ranking.section, ranking.measure
    what, margin, paired = WORK.get(measure, measure), MARGINS[measure], ranking.paired(measure, second, first)
    if paired is None:
        return f"{first} comes first, but no instance compares its {what} with that of {second}."
    both, least = section.data[section.data.method.isin([first, second])], floor(section, measure)
    if measure not in WORK and (both[measure] < least).all():
        below = f"both end with a {what} below {tolerance(least)}"
        return f"{first} comes first, but is not clearly ahead of {second}: {below}."
    reason = f", which {'needs' if measure in WORK else 'ends with'} {paired.ratio.with_interval} times its {what}"
    if paired.instances < section.size:
        reason += f" on {paired.instances} of {section.size} instances"
    if paired.disturbed:
        return f"{first} comes first, but only by disturbed times, which cannot tell whether it is ahead of {second}."
    if 1 / margin <= paired.ratio.low and paired.ratio.high <= margin:
        return f"{first} comes first, but is level with {second}{reason}."
    return _sentence(first, second, ranking.costs_clearly_less(first, second), reason)


def _sentence(first: str, second: str, clear: bool, reason: str) -> str:
    if clear:
        return f"{first} comes first, and is clearly ahead of {second}{reason}."
    return f"{first} comes first, but this sample cannot tell whether it is ahead of {second}{reason}."


def _successes(section: Section) -> list[str]:
    goal = section.goal
    sentences = [] if goal.solvable else ["The problem is inconsistent."]
    if not goal.has_success:
        return sentences
    good, did = section.data[goal.success], "was solved" if goal.solvable else "converged"
    if good.all() or not good.any():
        return [*sentences, f"{'Every' if good.all() else 'No'} trial {did}."]
    if len(section.methods) > 3:
        return [*sentences, f"{good.sum()} of {count(len(good), 'trial')} {did.replace('was', 'were')}."]
    scores = (f"{method} {own[goal.success].sum()} of {len(own)}" for method, own in section.of_method.items())
    return [*sentences, f"Trials {goal.success}: {', '.join(scores)}."]
