"""The order of a section's methods, in words."""

import itertools
import math

from ...core.numbers import count, listed, significant, tolerance
from ..analysis.frames import WORK
from ..analysis.ranking import MARGINS, Ranking, floor
from ..analysis.sections import Section

_CLEARLY_AHEAD = "and is clearly ahead of"
_CANNOT_TELL = "but this sample cannot tell whether it is ahead of"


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
    if capped and section.goal.stop == "step" and not section.goal.solvable:
        sentences.append(_on_long_steps(section, capped))
    elif capped:
        whose = f"{capped[0]}'s rank" if len(capped) == 1 else f"The ranks of {listed(capped, 'method')}"
        sentences.append(f"{whose} may change if you raise max_iter.")
    return sentences


def _on_long_steps(section: Section, capped: list[str]) -> str:
    """On an inconsistent problem, the step of a method such as DR tends to the gap between the sets, and not to 0."""
    remedy = "stop: distance" if section.quality == "distance" else "eps: 0"
    return (
        f"{listed(capped, 'method')} hit the cap, but on an inconsistent problem a step may never get short, whatever "
        f"max_iter is. To compare the results by their {section.quality}, set {remedy}."
    )


def _lead(ranking: Ranking, first: str, second: str) -> str:
    section, goal = ranking.section, ranking.section.goal
    if not goal.by_quality and not section.shares[first]:
        return "No method is ahead, as none solved an instance."
    if section.goal.is_undecided(section.of_method) and not ranking.solves_clearly_more(first, second):
        return f"{first} comes first, but disturbed timeouts leave the order open."
    if section.shares[first] == section.shares[second] and ranking.failures[first] != ranking.failures[second]:
        return f"{first} comes first, but only because more of {second}'s runs failed or timed out."
    if section.shares[first] == section.shares[second]:
        return _lead_by_cost(ranking, first, second)
    ours = section.of_method[first][goal.success]
    theirs = section.of_method[second][goal.success]
    verb = "solves" if goal.success == "solved" else "converges on"
    relation = _CLEARLY_AHEAD if ranking.solves_clearly_more(first, second) else _CANNOT_TELL
    reason = f"it {verb} {ours.sum()} of {count(len(ours), 'instance')}, against {theirs.sum()}"
    return f"{first} comes first, {relation} {second}: {reason}."


def _lead_by_cost(ranking: Ranking, first: str, second: str) -> str:
    """The sentence on two methods with equal shares. Its words must agree with the interval that it quotes."""
    section = ranking.section
    measure = ranking.measure
    what = WORK.get(measure, measure)
    excess = ranking.excess_cost(second, first)
    if excess is None:
        return f"{first} comes first, but no instance compares the {what} of all methods that succeed as often."
    if excess.disturbed:
        return f"{first} comes first, but only by disturbed times, which cannot tell whether it is ahead of {second}."
    least = floor(section, measure)
    if measure not in WORK and all((section.of_method[method][measure] < least).all() for method in (first, second)):
        reason = f"both end with a {what} below {tolerance(least)}"
        return f"{first} comes first, but is not clearly ahead of {second}: {reason}."

    verb = "needs" if measure in WORK else "ends with"
    rival = f"{second}, which {verb} {excess.ratio.with_interval} times its {what}"
    if excess.instances < section.size:
        rival += f" on {excess.instances} of {section.size} instances"

    margin = MARGINS[measure]
    _, low, high = excess.ratio
    if 1 / margin <= low and high <= margin:
        return f"{first} comes first, but is tied to within a factor of {margin:g} with {rival}."
    if math.isnan(low) or float(significant(low)) <= 1:  # as it is printed
        return f"{first} comes first, {_CANNOT_TELL} {rival}."
    if ranking.has_larger_rms_distance(first, second):
        return f"{first} comes first, and is ahead of {rival}. But a few large errors give it the larger RMS distance."
    if low <= margin:
        return f"{first} comes first, and is ahead of {rival}. But its lead may be less than a factor of {margin:g}."
    return f"{first} comes first, {_CLEARLY_AHEAD} {rival}."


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
