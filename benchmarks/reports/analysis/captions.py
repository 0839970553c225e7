"""The words that go with every table and plot of a section: where its numbers came from, and what to beware of."""

from ...core.disturbance import DISTURBED_CAUSES
from ...core.numbers import count, listed
from ...core.records import COMPILED, UNMADE
from ...store.stored import software_differences
from .frames import INSTANCE, RECONSTRUCTED, disturbed_groups, outdated, uncounted
from .sections import CELL, Section
from .statistics import median, plain_geometric_mean

QUOTED = 3  # the most notes of rows that stand under a table


def _partial(section: Section) -> str:
    stored = len(section.data) + len(section.unmade)
    expected = (section.pooled_trials or sum(section.trials.values())) * len(section.methods)
    return f" Partial: {stored} of {expected} trials are stored." if stored < expected else ""


def extent(section: Section) -> str:
    """The start of a caption that says which cells a summary pools."""
    grid, places = section.grid, section.places
    cells = f"{_values('n', grid.n)} and {_values('N', grid.N)}"
    if section.problem.files:
        cells = places[0][0] if len(places) == 1 else count(len(places), "file")
    if section.problem.split:
        cells = f"{count(len(section.problem.files), 'line')} of {cells}"
    return f"{'Pooled over' if len(grid.cells(section.problem)) > 1 else 'For'} {cells}"


def protocol(section: Section) -> str:
    """What the section's protocol is, and which one matches the paper. It must make sense without any other table."""
    if not section.is_papers_experiment:
        return ""
    if section.protocol == "stated":
        return (
            "The stated protocol uses exact projections, as Borwein and Tam's text says. It is the reconstructed "
            "protocol that matches their printed numbers."
        )
    return (
        "The reconstructed protocol changes one projection formula, and is the one that matches Borwein and Tam's "
        "printed numbers. The stated protocol uses exact projections."
    )


def origin(section: Section) -> str:
    """Where the numbers came from."""
    stored, grid = section.stored, section.grid
    each = "line" if section.problem.split else "file" if section.problem.files else "n and N"
    text = f"{count(grid.trials, 'trial')} for each {each}, seed {grid.seed}, at most {grid.max_iter} iterations"
    text += f" and {grid.timeout:g} s a run." if grid.timeout else "."
    if section.machines:
        workers = sorted({setup.workers for setup in section.setups})
        text += f" Timed on {' and '.join(map(stored.describe, section.machines))}"
        if workers:
            text += f" with {' or '.join(map(str, workers))} worker{'' if workers == [1] else 's'}"
        for threads, rows in section.data[section.data.threads > 1].groupby("threads"):
            text += f", and {threads} threads a solve for {', '.join(sorted(set(rows.method)))}"
        text += f". Engine: {' and '.join(sorted(set(section.data.engine)))}. Solver code: {stored.code}."
    return text + _partial(section)


def failures(section: Section) -> list[str]:
    """Notes on the instances that could not be made, and on the methods whose trials failed."""
    notes = unmade(section)
    failed = list(section.data[section.data.failed].groupby("method"))
    for method, own in failed[:QUOTED]:
        cause = own.note.iloc[0] or own.status.iloc[0]
        notes.append(f"{method}: {count(len(own), 'trial')} failed. The first failure: {cause}")
    if more := len(failed[QUOTED:]):
        notes.append(f"Trials of {count(more, 'more method')} failed too: the CSV's column note says why.")
    return notes


def unmade(section: Section) -> list[str]:
    """A note on the instances that could not be made, if there are any."""
    if section.unmade.empty:
        return []
    lost = section.unmade[section.unmade.note.str.startswith(UNMADE)].drop_duplicates(INSTANCE)
    names = [f"{row.instance or f'n = {row.dim}, N = {row.sets}'}, trial {row.trial}" for row in lost.itertuples()]
    if section.pooled_trials:
        names = [f"{problem}, {name}" for problem, name in zip(lost.problem, names, strict=True)]
    more = f"; and {len(lost) - QUOTED} more" if len(lost) > QUOTED else ""
    return [
        f"Left out for every method: {count(len(lost), 'instance')} that the problem could not make "
        f"({'; '.join(names[:QUOTED])}{more}). The first cause: {lost.note.iloc[0].removeprefix(UNMADE)}"
    ]


def warnings(section: Section) -> list[str]:
    """What a reader of any table or plot of these rows has to know."""
    data = section.data
    notes = [RECONSTRUCTED] if section.protocol == "reconstructed" else []
    notes += outdated(section.stored)
    if section.slow_methods:
        notes.append(
            f"Times come from different engines: {', '.join(section.slow_methods)} ran on NumPy, which is far slower "
            "than compiled code. A time is compared only with times from the same engine as the baseline's. "
            "To compare all methods, use the projections, or set engine: numpy."
        )
    notes += _fallbacks(section)

    without_counts = ", ".join(uncounted(data))
    if without_counts:
        notes.append(f"The projections of {without_counts} cannot be counted, as no set's project() was called.")
    recompiling = ", ".join(sorted(set(data.method[data.note == COMPILED])))
    if recompiling:
        notes.append(f"The times of {recompiling} are too long, as {COMPILED}. Define helpers outside the method.")
    if data.shared_s.notna().any():
        notes.append("These runs passed a larger ε on their way, so the times for that ε are the first part of these.")
    if len(section.machines) > 1:
        notes.append(f"Times come from {len(section.machines)} different machines, and cannot be compared.")
    versions = software_differences(section.setups)
    if versions:
        notes.append(f"Times come from different versions of the software ({versions}), and may not be comparable.")
    return notes


def disturbed_times(section: Section) -> list[str]:
    """For a plot, which has no marks: a note on the methods with a disturbed time in some cell."""
    by = ["problem", *CELL, "method"]
    statistics = ("mean", median, plain_geometric_mean)  # those that the plots show
    groups = [disturbed_groups(section.data, by, statistic) for statistic in statistics]
    disturbed = {key[-1] for found in groups for key in found.index[found]}
    disturbed.update(section.data.method[section.data.disturbed_timeout])
    methods = [method for method in section.methods if method in disturbed]
    return [f"Some times of {listed(methods, 'method')} are disturbed. {DISTURBED_CAUSES}"] if methods else []


def _fallbacks(section: Section) -> list[str]:
    """Why methods that asked to be compiled ran on NumPy. Their rows give the cause as a note."""
    data = section.data
    rows = data[data.time_s.notna() & (data.engine == "numpy") & ~data.note.isin(["", COMPILED])]
    causes = [
        f"{', '.join(dict.fromkeys(own.method))}, in {count(len(own), 'trial')}: {cause}"
        for cause, own in rows.groupby("note", sort=False)
    ]
    if len(causes) > QUOTED:
        causes[QUOTED:] = ["Other trials ran on NumPy for other causes, which the CSV gives under note."]
    return causes


def _values(name: str, values: list[int]) -> str:
    if len(values) > 4:
        return f"{len(values)} values of {name} from {min(values)} to {max(values)}"
    return f"{name} = {', '.join(map(str, values))}"
