"""The order of a section's methods, and whether the first is clearly ahead. docs/studies.md gives the rules."""

import functools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from .frames import WORK, falls_too_far, uncounted
from .sections import Section
from .statistics import Ratio, clearly_more, geometric_mean, median, root_mean_square

# The factor by which a method must beat another. Two ways of writing one method differ in time by up to about 1.2,
# and where a run's last step happens to land changes its violation by a factor of about 2.
MARGINS = {"projections": 1.05, "time_s": 1.3, "violation": 2.0, "gap": 1.05, "distance": 1.05}
ROUNDING = 1e-12
FEWEST_SAMPLES = 3  # for an interval

Costs = dict[str, np.ndarray]  # by method, a value for each instance. NaN is missing, or cannot be counted


class Paired(NamedTuple):
    """One method's cost over another's, on instances where both have a cost."""

    ratio: Ratio
    instances: int
    disturbed: bool  # whether it is a ratio of times, and the geometric mean of either side is disturbed


class Ranking:
    """A section's methods, sorted by their share solved.

    Methods with equal shares are sorted by their cost on the instances that all of them solved. Where the cost is the
    quality of any result, fewer `failures` come before that, or a failure would rid a method of its worst instance.
    The baseline serves only for the `ratios`, and plays no part in the order.
    """

    def __init__(self, section: Section) -> None:
        self.section = section
        self.baseline = section.methods[0]
        self._samples = _samples(section)
        self._costs = {measure: costs(section, measure) for measure in _measures(section)}
        self._on_cpu = section.by_instance(section.data.on_cpu_s)

        self.failures = {  # the share of runs without a result, where the cost is of any result
            method: float(own.time_s.isna().mean()) if section.goal.by_quality and len(own) else 0.0
            for method, own in section.of_method.items()
        }
        self.measure = self._deciding_measure()
        self._common = self._common_instances()
        self.methods = sorted(section.methods, key=self._sort_key)
        self.ratios = {
            measure: {method: self._paired(measure, method, self.baseline) for method in section.methods}
            for measure in self._costs
        }

    def _deciding_measure(self) -> str:
        """The first measure that at least two methods have. Projections cannot always be counted."""
        for measure, by_method in self._costs.items():
            if sum(not np.isnan(cost).all() for cost in by_method.values()) > 1:
                return measure
        return next(iter(self._costs))

    def _common_instances(self) -> dict[str, np.ndarray]:
        """For each method that has any cost, the instances on which all such methods with its share have one."""
        by_share = defaultdict(list)
        for method, cost in self._costs[self.measure].items():
            if np.isfinite(cost).any():
                by_share[self.section.shares[method], self.failures[method]].append(method)
        common: dict[str, np.ndarray] = {}
        for methods in by_share.values():
            common |= dict.fromkeys(methods, self._comparable(self.measure, methods))
        return common

    def _comparable(self, measure: str, methods: list[str]) -> np.ndarray:
        """For each instance, whether all of these methods have a cost. Times must share their engine and machine."""
        comparable = np.logical_and.reduce([np.isfinite(self._costs[measure][method]) for method in methods])
        if measure == "time_s":
            conditions = np.array([self.section.timing_conditions[method] for method in methods])
            comparable &= (conditions == conditions[0]).all(axis=0)
        return comparable

    def _sort_key(self, method: str) -> tuple[float, float, float, float, str]:
        """The median decides between equal costs, and where no instance is common. The label decides last."""
        log_cost = math.inf
        if method in self._common and self._common[method].any():
            common = self._common[method]
            log_cost = self._sample_means(np.log(self._costs[self.measure][method][common]), common).mean()
        middle = median(self.section.of_method[method][self.measure])
        return -self.section.shares[method], self.failures[method], round(log_cost, 12), middle, method

    def _sample_means(self, values: np.ndarray, instances: np.ndarray) -> np.ndarray:
        """The mean of each independent sample. `values` has a value for each of the chosen `instances`."""
        sums = np.bincount(self._samples[instances], values)
        sizes = np.bincount(self._samples[instances])
        return sums[sizes > 0] / sizes[sizes > 0]

    def _paired(self, measure: str, method: str, other: str, instances: np.ndarray | None = None) -> Paired | None:
        """The method's cost over the other's on these instances, or else on all where both have a cost."""
        if instances is None:
            instances = self._comparable(measure, [method, other])
        if not instances.any():
            return None
        quotients = self._costs[measure][method][instances] / self._costs[measure][other][instances]
        samples = self._sample_means(np.log(quotients), instances)
        ratio = geometric_mean(samples)
        if len(samples) < FEWEST_SAMPLES:
            ratio = Ratio(ratio.mean, math.nan, math.nan)
        disturbed = measure == "time_s" and any(self._is_disturbed(each, instances) for each in (method, other))
        return Paired(ratio, int(instances.sum()), disturbed)

    def _is_disturbed(self, method: str, instances: np.ndarray) -> bool:
        def mean(times: Costs) -> float:
            return math.exp(self._sample_means(np.log(times[method][instances]), instances).mean())

        return falls_too_far(mean(self._costs["time_s"]), mean(self._on_cpu))

    def excess_cost(self, later: str, earlier: str) -> Paired | None:
        """One method's cost over that of another with an equal share, on the instances that decided their order."""
        if later not in self._common or earlier not in self._common:
            return None
        return self._paired(self.measure, later, earlier, instances=self._common[later])

    def solves_clearly_more(self, method: str, other: str) -> bool:
        """Whether the method passes the sign test, even if the other's disturbed timeouts had been successes."""
        data = self.section.data
        solved = self.section.by_instance(data[self.section.goal.success])
        at_best = self.section.by_instance(data[self.section.goal.success] | data.disturbed_timeout)
        lead = np.bincount(self._samples, np.nan_to_num(solved[method] - at_best[other]))
        return clearly_more(int((lead > 0).sum()), int((lead < 0).sum()))

    def has_larger_rms_distance(self, method: str, other: str) -> bool:
        """Whether distance decides, and the method's RMS is no smaller. A geometric mean forgives rare large errors."""
        cost = self._costs[self.measure]
        return self.measure == "distance" and root_mean_square(cost[method]) >= root_mean_square(cost[other])

    def could_pass(self, method: str, other: str) -> bool:
        """Whether a larger max_iter could put `method` before `other`. At best, each capped run would end at once."""
        section = self.section
        rows = section.of_method[method]
        if not rows.capped.any() or self.measure not in WORK:
            return bool(rows.capped.any())
        best_share = (rows[section.goal.success] | rows.capped).mean()
        if best_share != section.shares[other]:
            return best_share > section.shares[other]
        ours = self._spent[method]
        theirs = self._costs[self.measure][other]
        both = np.isfinite(ours) & np.isfinite(theirs)
        return not both.any() or np.log(ours[both] / theirs[both]).sum() < 0

    @functools.cached_property
    def _spent(self) -> Costs:
        """The work of all runs, solved or not."""
        return self.section.by_instance(self.section.data[self.measure])

    @property
    def baseline_has_no_cost(self) -> bool:
        """Whether the baseline has no result to compare with, although another method has."""
        return bool(self._common) and self.baseline not in self._common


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
        cost = cost.where(data.solved, np.inf)
    if measure == "projections":
        cost = cost.where(~data.method.isin(uncounted(data)))
    if measure not in WORK:
        cost = cost.clip(lower=floor(section, measure))
    return section.by_instance(cost)


def floor(section: Section, measure: str) -> float:
    """The least value that enters a ratio. Smaller values are raised to it.

    Below 1e-12 they may be mere rounding, and no run was asked to go below its tolerance.
    """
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
