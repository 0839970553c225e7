"""The order of a section's methods, and whether the first is clearly ahead. docs/studies.md gives the rules."""

import functools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.disturbance import is_disturbed
from .frames import WORK, reached, uncounted
from .sections import Section
from .statistics import Ratio, clearly_more, geometric_mean, median, root_mean_square

# The factor by which a method must beat another. Two spellings of one method differ in time by up to about 1.2,
# and where a run's last step lands is a matter of a factor of 2 in its violation.
MARGINS = {"projections": 1.05, "time_s": 1.3, "violation": 2.0, "gap": 1.05, "distance": 1.05}
ROUNDING = 1e-12

Costs = dict[str, np.ndarray]  # by method, a value for each instance. NaN is missing, or cannot be compared


class Paired(NamedTuple):
    """One method's cost over another's, on the instances where both have a cost."""

    ratio: Ratio
    instances: int
    disturbed: bool  # whether it is a ratio of times, and the sum of either method's times is disturbed


class Ranking:
    """A section's methods, sorted by their share solved and then by their ratio to the baseline."""

    def __init__(self, section: Section) -> None:
        self.section, self.baseline = section, section.methods[0]
        self._samples = _samples(section)
        self._off_cpu = section.by_instance(section.data.off_cpu_s)
        self._costs = {measure: costs(section, measure) for measure in _measures(section)}
        self.ratios = {
            measure: {method: self.paired(measure, method, self.baseline) for method in section.methods}
            for measure in self._costs
        }
        comparable = (m for m, own in self._costs.items() if sum(not np.isnan(row).all() for row in own.values()) > 1)
        self.measure = next(comparable, next(iter(self._costs)))  # projections cannot always be counted
        self.methods = sorted(section.methods, key=self._key)

    def _key(self, method: str) -> tuple[float, float, float]:
        """The median decides between equal ratios, and where the baseline gives no ratios."""
        paired, rows = self.ratios[self.measure][method], self.section.of_method[method]
        return -self.section.shares[method], paired.ratio.mean if paired else math.inf, median(rows[self.measure])

    def paired(self, measure: str, method: str, other: str) -> Paired | None:
        ours, theirs = self._costs[measure][method], self._costs[measure][other]
        both = np.isfinite(ours) & np.isfinite(theirs)
        if not both.any():
            return None
        sums = np.bincount(self._samples[both], np.log(ours[both] / theirs[both]))
        sizes = np.bincount(self._samples[both])
        disturbed = measure == "time_s" and (self._is_disturbed(method, both) or self._is_disturbed(other, both))
        return Paired(geometric_mean(sums[sizes > 0] / sizes[sizes > 0]), int(both.sum()), disturbed)

    def _is_disturbed(self, method: str, instances: np.ndarray) -> bool:
        wall = self._costs["time_s"][method][instances]
        return is_disturbed(wall.sum(), self._off_cpu[method][instances].sum())

    def solves_clearly_more(self, method: str, other: str) -> bool:
        solved = self.section.by_instance(self.section.data[self.section.goal.success])
        lead = np.bincount(self._samples, np.nan_to_num(solved[method] - solved[other]))
        return clearly_more(int((lead > 0).sum()), int((lead < 0).sum()))

    def costs_clearly_less(self, method: str, other: str) -> bool:
        excess, own = self.paired(self.measure, other, method), self._costs[self.measure]
        if excess is None or excess.disturbed or not excess.ratio.low > MARGINS[self.measure]:
            return False
        # A geometric mean forgives a few large errors, which the root mean square that we show does not.
        return self.measure != "distance" or root_mean_square(own[method]) < root_mean_square(own[other])

    def could_pass(self, method: str, other: str) -> bool:
        """Whether a larger max_iter could put `method` before `other`. At best, each capped run would end at once."""
        section, rows = self.section, self.section.of_method[method]
        if not rows.capped.any() or self.measure not in WORK:
            return bool(rows.capped.any())
        share = (rows[section.goal.success] | rows.capped).mean()
        if share != section.shares[other]:
            return share > section.shares[other]
        ours, theirs = self._spent[method], self._costs[self.measure][other]
        both = np.isfinite(ours) & np.isfinite(theirs)
        return not both.any() or np.log(ours[both] / theirs[both]).sum() < 0

    @functools.cached_property
    def _spent(self) -> Costs:
        """The work of all runs, solved or not."""
        return self.section.by_instance(self.section.data[self.measure])

    @property
    def baseline_is_of_no_use(self) -> bool:
        """Whether the baseline has no result to compare with, although another method has."""
        useful = [method for method, own in self._costs[self.measure].items() if np.isfinite(own).any()]
        return bool(useful) and self.baseline not in useful


def _measures(section: Section) -> list[str]:
    """The two measures that methods are compared by. The first one orders them."""
    if section.goal.budget:
        return [section.quality, "time_s"]
    return [*WORK] if section.goal.solvable else [section.quality, "projections"]


def costs(section: Section, measure: str) -> Costs:
    """Each method's cost on each instance. Work that solved nothing is infinite, so that a stall wins nothing."""
    data = section.data
    cost = data[measure].fillna(np.inf)
    if measure in WORK and not section.goal.budget:
        cost = cost.where(reached(data), np.inf)
    if measure == "time_s":
        cost = cost.where(section.timed_like_the_baseline)
    elif measure == "projections":
        cost = cost.where(~data.method.isin(uncounted(data)))
    else:
        cost = cost.clip(lower=floor(section, measure))
    return section.by_instance(cost)


def floor(section: Section, measure: str) -> float:
    """The value below which a ratio takes all as equal: they may be rounding, or no method was asked for them."""
    return max(section.eps, ROUNDING) if measure == section.goal.stop else ROUNDING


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
