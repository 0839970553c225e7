import math

import numpy as np
import pytest
from scipy import stats

from cycdr.benchmarks.reports.analysis import statistics


def test_the_interval_is_students():
    logs = np.array([0.1, 0.5, 0.2, 0.9])
    expected = stats.ttest_1samp(logs, 0).confidence_interval()
    assert np.log(statistics.geometric_mean(logs)) == pytest.approx([0.425, *expected])
    assert math.isnan(statistics.geometric_mean([1.0]).low)


def test_the_sign_test_is_two_sided():
    pairs = [(5, 0), (6, 0), (7, 1), (8, 1), (0, 0), (0, 9)]  # twice 1/32, 1/64, 9/256 and 10/512
    assert [statistics.clearly_more(*pair) for pair in pairs] == [False, True, False, True, False, False]


def test_one_of_two_equal_methods_is_clearly_ahead_at_most_5_percent_of_the_time():
    for games in range(1, 120):
        chances = stats.binom.pmf(range(games + 1), games, 0.5)
        by_wins = [statistics.clearly_more(max(k, games - k), min(k, games - k)) for k in range(games + 1)]
        by_costs = 0 if games % 2 else 0.05 * chances[games // 2]
        assert chances[by_wins].sum() + by_costs <= 0.05


def test_a_median_is_numpys_with_a_missing_value_as_the_worst(rng):
    for size in range(1, 8):
        values = rng.random(size)
        assert statistics.median(values) == pytest.approx(np.median(values))
        assert statistics.median([*values, np.nan]) == pytest.approx(np.median([*values, np.inf]))
