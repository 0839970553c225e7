import pandas as pd

from cycdr.benchmarks.compare import ratios
from cycdr.benchmarks.core.records import Trial


def test_compare_counts_a_shared_second_once():
    rows = pd.DataFrame({"eps": [1e-3, 1e-6, 1e-6], "time_s": [2.0, 5.0, 5.0], "shared_s": [None, 2.0, 2.0]})
    rows = rows.assign(**{name: 0 for name in Trial._fields if name != "eps"})
    assert [ratios._seconds(part) for part in (rows, rows[1:], rows.assign(shared_s=float("nan")))] == [5, 5, 7]
