"""A section's ranking, as a table and as a few sentences."""

from ..render.numbers import count, significant, tolerance
from ..render.table import Table
from .ranking import MARGINS, WORK, Standing, floor, in_order, standings
from .sections import Section


def ranking_table(section: Section) -> Table:
    found, baseline = standings(section), section.methods[0]
    mixed = len(set(section.engines.values())) > 1
    columns = [("", "Method"), *([("", "Engine")] if mixed else []), ("", "Solved"), ("", "Pairs")]
    text_columns = (0, 1) if mixed else (0,)
    placed = [measure for measure in found if not (section.budget and measure in WORK)]
    for measure in found:
        headings = ["Place", "Ratio (95% interval)"] if measure in placed else ["Ratio (95% interval)"]
        columns += [(WORK.get(measure, measure).capitalize(), heading) for heading in headings]
    rows = []
    for method in in_order(next(iter(found.values()))):
        pairs = max(found[measure][method].pairs for measure in WORK)
        row = [method, *([section.engines.get(method, "–")] if mixed else []), _solved(section, method), str(pairs)]
        for measure, standing in found.items():
            own = standing[method]
            if measure in placed:
                row.append(str(own.place or "–"))
            row.append("baseline" if method == baseline and own.ratio else _ratio(own))
        rows.append(row)
    notes = [section.solved, *_rules(section, list(found), placed), *section.warnings]
    caption = f"All cells together: {section.origin}"
    title, label = f"{section.title}, ranking", f"{section.stored.grid.name}-{section.slug}-ranking"
    return Table(title, caption, columns, rows, notes, text_columns, label=label)


def _solved(section: Section, method: str) -> str:
    own = section.data[section.data.method == method]
    faults = {"failed": own.failed.sum(), "timed out": own.timed_out.sum()}
    return ", ".join([f"{own.solved.sum()}/{len(own)}", *(f"{n} {fault}" for fault, n in faults.items() if n)])


def _ratio(standing: Standing) -> str:
    return f"{significant(standing.ratio.mean)} ({standing.ratio.interval})" if standing.ratio else "–"


def _rules(section: Section, measures: list[str], placed: list[str]) -> list[str]:
    pairs = "ran to their end" if section.budget else "solved"
    ratios = (
        f"A ratio is to {section.methods[0]}, and less is better. It is the geometric mean over the pairs: "
        f"the instances that both {pairs}."
    )
    if section.quality in measures and not section.budget:
        ratios += f" For the {section.quality}, unsolved runs count too."
    if "violation" in measures:
        ratios += f" Violations below {tolerance(floor(section, 'violation'))} are equal."
    margins = ", ".join(f"{MARGINS[measure]:g} for {WORK.get(measure, measure)}" for measure in placed)
    places = (
        "A place is 1 plus the number of methods that are clearly better: they solve more instances, by a sign test, "
        f"or else the whole interval of their paired ratio is beyond a factor of {margins}."
    )
    return [ratios, places]


def in_words(section: Section) -> str:
    data, methods = section.data, section.methods
    if data.empty:
        return "No trial is stored yet."
    if data.solved.all():
        sentences = ["Every trial was solved." if section.problem.consistent else "The problem is inconsistent."]
    elif len(methods) <= 3:
        sentences = ["Solved: " + "; ".join(f"{method} {_solved(section, method)}" for method in methods) + "."]
    else:
        sentences = [f"{data.solved.sum()} of {count(len(data), 'trial')} were solved."]
    for measure, standing in standings(section).items():
        if any(own.place for own in standing.values()) and (measure != "violation" or section.budget):
            sentences.append(_leaders(WORK.get(measure, measure), standing, methods[0]))
    return " ".join(sentences)


def _leaders(name: str, standing: dict[str, Standing], baseline: str) -> str:
    placed = [method for method in in_order(standing) if standing[method].place]
    first = [method for method in placed if standing[method].place == standing[placed[0]].place]
    if len(first) == len(placed) > 1:
        return f"By {name}, no method is clearly best."
    names = " and ".join(first) if len(first) <= 2 else f"{first[0]} and {len(first) - 1} others"
    rival = next((method for method in placed if method != baseline and standing[method].ratio), None)
    if rival is None or (ratio := standing[rival].ratio) is None:
        return f"First by {name}: {names}."
    who = "" if first == [rival] else f"with {rival} "
    return f"First by {name}: {names}, {who}at {significant(ratio.mean)} times {baseline}."
