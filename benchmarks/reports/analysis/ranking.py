"""Which method does best: paired ratios to a baseline, and places that noise cannot decide.

docs/studies.md gives the rules.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from .frames import uncounted
from .sections import Section
from .statistics import Ratio, clearly_more, geometric_mean, quartiles, root_mean_square

WORK = {"projections": "projections", "time_s": "time"}
# The factor by which one method must beat another. Two spellings of one method differ in time by up to about 1.2,
# and where a run's last step lands is a matter of a factor of 2 in its violation.
MARGINS = {"projections": 1.05, "time_s": 1.3, "violation": 2.0, "gap": 1.05, "distance": 1.05}
ROUNDING = 1e-12

Costs = dict[str, np.ndarray]  # by method, a value for each instance. NaN is what is missing or cannot be compared


class Standing(NamedTuple):
    place: int | None  # 1 plus the number of methods that are clearly better
    ratio: Ratio | None  # to the baseline


class Ranking:
    """The methods of a section, on all of its instances together."""

    def __init__(self, section: Section) -> None:
        self.section, self.baseline = section, section.methods[0]
        self._samples = _samples(section)
        self._costs = {measure: costs(section, measure) for measure in _measures(section)}
        self._wins = {measure: self._clear_wins(measure, own) for measure, own in self._costs.items()}
        self.standings = {measure: self._standings(measure) for measure in self._costs}
        placed = (measure for measure, own in self.standings.items() if any(place for place, _ in own.values()))
        self.first_measure = next(placed, next(iter(self.standings)))  # the one that orders the methods
        self.placed_by_the_cap = self._placed_by_the_cap()

    def in_order(self, measure: str) -> list[str]:
        """The methods by place, and then by ratio. Within a place, those that the cap cut short come last."""

        def key(method: str) -> tuple[float, bool, float]:
            place, ratio = self.standings[measure][method]
            return place or math.inf, self._mostly_capped(method), ratio.mean if ratio else math.inf

        return sorted(self.section.methods, key=key)

    def best(self, measure: str) -> list[str]:
        """The best method and its ties.

        A method is not called best on runs that the cap cut short, or on a time that mixes engines.
        """
        places = {method: place for method, (place, _) in self.standings[measure].items() if place}
        first = [
            method for method in self.in_order(measure) if places.get(method, 0) == min(places.values(), default=1)
        ]
        if measure == "time_s":
            first = [method for method in first if len(self.section.engines[method]) == 1] or first
        return [method for method in first if self.section.goal.budget or not self._mostly_capped(method)]

    @property
    def baseline_is_of_no_use(self) -> bool:
        """Whether the baseline has no result to compare with, although another method has."""
        useful = [method for method, own in self._costs[self.first_measure].items() if np.isfinite(own).any()]
        return bool(useful) and self.baseline not in useful

    def _mostly_capped(self, method: str) -> bool:
        return mostly_capped(self.section.of_method[method])

    def _ratio(self, ours: np.ndarray, theirs: np.ndarray) -> Ratio | None:
        both = np.isfinite(ours) & np.isfinite(theirs)
        if not both.any():
            return None
        sums = np.bincount(self._samples[both], np.log(ours[both] / theirs[both]))
        sizes = np.bincount(self._samples[both])
        return geometric_mean(sums[sizes > 0] / sizes[sizes > 0])

    def _clear_wins(self, measure: str, costs: Costs) -> set[tuple[str, str]]:
        """Each (winner, loser)."""

        def beats(winner: np.ndarray, loser: np.ndarray) -> bool:
            only_winner, only_loser = np.isfinite(winner) & np.isinf(loser), np.isfinite(loser) & np.isinf(winner)
            lead = np.bincount(self._samples, only_winner) - np.bincount(self._samples, only_loser)
            wins, losses = int((lead > 0).sum()), int((lead < 0).sum())
            if clearly_more(wins, losses) or clearly_more(losses, wins):
                return wins > losses
            excess = self._ratio(loser, winner)
            if excess is None or not excess.low > MARGINS[measure]:
                return False
            # A geometric mean forgives a few large errors, which the root mean square that we show does not.
            return measure != "distance" or root_mean_square(winner) < root_mean_square(loser)

        return {(one, other) for one, other in itertools.permutations(costs, 2) if beats(costs[one], costs[other])}

    def _standings(self, measure: str) -> dict[str, Standing]:
        costs, losers = self._costs[measure], [loser for _, loser in self._wins[measure]]
        given = self.section.goal.budget and measure in WORK  # the work of a budget wins nothing
        contest = sum(not np.isnan(own).all() for own in costs.values()) > 1 and not given
        return {
            method: Standing(
                1 + losers.count(method) if contest and np.isfinite(own).any() else None,
                self._ratio(own, costs[self.baseline]),
            )
            for method, own in costs.items()
        }

    def _placed_by_the_cap(self) -> list[str]:
        """The methods whose place may be another with a larger max_iter."""
        section, measure = self.section, self.first_measure
        order, data = self.in_order(measure), section.data
        capped = [method for method in order if section.of_method[method].capped.any()]
        if len(order) == 1 or not capped:
            return []
        if measure in WORK:
            # At best, a run at the cap would have been solved in its next iteration.
            counted, doubtful = reached(data) | data.capped, set() if reached(data).any() else set(capped)
        else:
            # At worst, it would have drifted away.
            counted, doubtful = ~data.capped, set(filter(self._mostly_capped, capped))
        wins, other_wins = self._wins[measure], self._clear_wins(measure, costs(section, measure, counted))
        upsets = {
            (winner, loser)
            for winner, loser in other_wins
            if self.standings[measure][loser].place and order.index(winner) > order.index(loser)
        }
        doubtful.update(*upsets, *(wins - other_wins))
        return [method for method in capped if method in doubtful]


def _measures(section: Section) -> list[str]:
    """What the methods are compared by, the most important first."""
    goal = section.goal
    if goal.budget:
        return [section.quality, "time_s", "projections"]
    if not goal.solvable:
        return [section.quality, *WORK]
    return [*WORK, section.quality] if goal.stop == "step" else [*WORK]  # any other stop makes the accuracy equal


def costs(section: Section, measure: str, counted: pd.Series | None = None) -> Costs:
    """The runs that are not `counted` have an infinite cost.

    By default that is the work spent without solving, so that stopping early at a stall wins nothing.
    """
    data = section.data
    cost = data[measure].fillna(np.inf)
    if counted is None and measure in WORK and not section.goal.budget:
        counted = reached(data)
    if counted is not None:
        cost = cost.where(counted, np.inf)
    if measure == "time_s":
        cost = cost.where(_timed_like_the_baseline(section))
    elif measure == "projections":
        cost = cost.where(~data.method.isin(uncounted(data)))
    else:
        cost = cost.clip(lower=floor(section, measure))
    return section.by_instance(cost)


def reached(data: pd.DataFrame) -> pd.Series:
    """Whether a run's work is all that it needed. On an inconsistent problem, a solved run may be cut short."""
    return data.solved & ~data.capped


def mostly_capped(rows: pd.DataFrame) -> bool:
    return bool(len(rows) and 2 * rows.capped.sum() >= len(rows))


def median(values: pd.Series) -> float:
    """A run without a result counts as the worst."""
    return float(quartiles(values.fillna(np.inf))[1])


def floor(section: Section, measure: str) -> float:
    """Values below this are equal: no method was asked for them."""
    return max(section.eps, ROUNDING) if measure in ("violation", section.goal.stop) else ROUNDING


def _timed_like_the_baseline(section: Section) -> np.ndarray:
    """Whether each row has the engine and the machine of the baseline's row on its instance."""
    data = section.data
    conditions = data.groupby(["engine", "machine"]).ngroup()
    return conditions.to_numpy() == section.by_instance(conditions)[section.methods[0]][section.instances]


def _samples(section: Section) -> np.ndarray:
    """For each instance, the number of the independent sample that it belongs to.

    The trials of a file, or of a line, may all be the same run. So several files are one sample each, and the trials
    of a lone file are separate samples only where their results differ.
    """
    data = section.data
    _, first_rows = np.unique(section.instances, return_index=True)
    files, names = pd.factorize(data.instance.iloc[first_rows])
    if len(names) > 1:
        return files
    if section.problem.files and len(data):
        results = [own for name in ("iterations", "error", "gap") for own in section.by_instance(data[name]).values()]
        return np.unique(np.nan_to_num(results, nan=-1), axis=1, return_inverse=True)[1].ravel()
    return np.arange(len(files))
