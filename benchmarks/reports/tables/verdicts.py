"""The order of a section's methods, in words."""

import itertools

from ...core.numbers import count, listed, tolerance
from ..analysis.frames import WORK
from ..analysis.order import MARGINS, Order, floor
from ..analysis.sections import Section


def in_words(order: Order) -> str:
    """What the page says of a section."""
    if order.section.data.empty:
        return "No trial is stored yet." if order.section.unmade.empty else "No instance could be made."
    return " ".join(_successes(order.section) + on_the_order(order))


def on_the_order(order: Order) -> list[str]:
    """A sentence on the first method, and one on the methods whose rank depends on max_iter, if there are any."""
    section = order.section
    methods = [method for method in order.methods if len(section.of_method[method])]
    if len(methods) < 2:
        return []
    capped = [method for before, method in itertools.pairwise(methods) if order.could_pass(method, before)]
    sentences = [_lead(order, *methods[:2])]
    if capped:
        whose = f"{capped[0]}'s rank" if len(capped) == 1 else f"The ranks of {listed(capped, 'method')}"
        sentences.append(f"{whose} may change if you raise max_iter.")
    return sentences


def _lead(order: Order, first: str, second: str) -> str:
    section, goal = order.section, order.section.goal
    if not goal.by_quality and not section.shares[first]:
        return "No method is ahead, as none solved an instance."
    if section.shares[first] == section.shares[second]:
        return _lead_by_cost(order, first, second)
    own, other = (section.of_method[method][goal.success] for method in (first, second))
    verb = "solves" if goal.success == "solved" else "converges on"
    reason = f": it {verb} {own.sum()} of {count(len(own), 'instance')}, against {other.sum()}"
    return _sentence(first, second, order.solves_clearly_more(first, second), reason)


def _lead_by_cost(order: Order, first: str, second: str) -> str:
    section, measure = order.section, order.measure
    what, margin, paired = WORK.get(measure, measure), MARGINS[measure], order.paired(measure, second, first)
    if paired is None:
        return f"{first} comes first, but no instance compares its {what} with that of {second}."
    both, least = section.data[section.data.method.isin([first, second])], floor(section, measure)
    if measure not in WORK and (both[measure] < least).all():
        below = f"both end with a {what} below {tolerance(least)}"
        return f"{first} comes first, but is not clearly ahead of {second}: {below}."
    reason = f", which {'needs' if measure in WORK else 'ends with'} {paired.ratio.with_interval} times its {what}"
    if paired.instances < section.size:
        reason += f" on {paired.instances} of {section.size} instances"
    if 1 / margin <= paired.ratio.low and paired.ratio.high <= margin:
        return f"{first} comes first, but is level with {second}{reason}."
    return _sentence(first, second, order.costs_clearly_less(first, second), reason)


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
