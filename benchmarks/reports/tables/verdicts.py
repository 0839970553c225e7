"""A section's ranking in a few sentences."""

from ...core.numbers import count, listed, significant
from ..analysis.ranking import WORK, Ranking
from ..analysis.sections import Section
from .summary import cap_decides


def in_words(ranking: Ranking) -> str:
    section = ranking.section
    if section.data.empty:
        return "No trial is stored yet."
    sentences = _successes(section)
    for measure in ranking.standings:
        if ranking.best(measure) and (measure != "violation" or section.goal.budget):
            sentences.append(_leaders(ranking, measure))
    return " ".join(sentences + cap_decides(ranking))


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


def _criterion(section: Section, measure: str) -> str:
    if measure != "time_s" or not section.slow_methods:
        return WORK.get(measure, measure)
    engines = set(section.of_method[section.methods[0]].engine)
    if len(engines) > 1:
        return "time among the runs on the baseline's engine"
    return f"time among the {'methods on NumPy' if engines == {'numpy'} else 'compiled methods'}"


def _leaders(ranking: Ranking, measure: str) -> str:
    standing, best, criterion = ranking.standings[measure], ranking.best(measure), _criterion(ranking.section, measure)
    others = [method for method in ranking.in_order(measure) if standing[method].place and method not in best]
    if len(best) > 1 and not others:
        return f"By {criterion}, no method is clearly best."
    if len(best) > 1:
        return f"Tied for best by {criterion}: {listed(best, 'method')}."
    text, what = f"Best by {criterion}: {best[0]}", WORK.get(measure, measure)
    if best != [ranking.baseline] and (ratio := standing[best[0]].ratio):
        return f"{text}, with {significant(ratio.mean)} times the {what} of {ranking.baseline}."
    if others and (ratio := standing[others[0]].ratio):
        return f"{text}. Next is {others[0]}, with {significant(ratio.mean)} times the {what}."
    return f"{text}."
