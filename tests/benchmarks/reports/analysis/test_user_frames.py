"""What a user may do to a frame from `load` before it is plotted or made into a table."""

import io

import pandas as pd
import pytest

from cycdr.benchmarks import load
from cycdr.benchmarks.core.math_labels import as_source
from cycdr.benchmarks.reports.analysis.loading import method_order
from cycdr.benchmarks.reports.analysis.user_frames import checked_rows, series_labels

ORDER = ["rsetsDR(r=2)", "rsetsDR(r=10)", "DR", "cycP"]
NEW_COLUMNS = ["config_order", "method_parameters"]


@pytest.fixture
def frame(store, tmp_path):
    """The rows of a grid, sorted by their labels as after a run."""

    def frame(methods="[{name: rsetsDR, r: !sweep [2, 10]}, DR, cycP]", **keys):
        (tmp_path / "own.py").write_text("def m(sets, x0, **parameters): ...")
        store(methods=methods, N=10, trials=2, **keys)
        return load(tmp_path / "out").sort_values("method", ignore_index=True)

    return frame


def through_csv(rows):
    return pd.read_csv(io.StringIO(rows.to_csv(index=False)))


CHANGES = {
    "as loaded": lambda rows: rows,
    "filtered": lambda rows: rows.query("trial == 1"),
    "joined": lambda rows: pd.concat([rows[rows.method == "cycP"], rows[rows.method != "cycP"]]),
    "through CSV": through_csv,
    "nullable dtypes": lambda rows: rows.convert_dtypes(),
    "categories to save memory": lambda rows: rows.astype({"method": "category"}),
}


@pytest.mark.parametrize("change", CHANGES)
def test_methods_keep_the_order_of_the_config(frame, change):
    rows = CHANGES[change](frame())
    assert method_order(rows) == ORDER
    assert list(checked_rows(rows).method.unique()) == ORDER


def test_renamed_methods_keep_their_places_and_a_categorical_gives_new_ones(frame):
    rows = frame()
    assert method_order(rows.replace({"method": {"DR": "A"}})) == [*ORDER[:2], "A", "cycP"]
    rows["method"] = pd.Categorical(rows.method, sorted(ORDER), ordered=True)
    assert method_order(rows[rows.method != "cycP"]) == ["DR", "rsetsDR(r=10)", "rsetsDR(r=2)"]


def test_each_grid_has_its_own_order_and_older_rows_keep_theirs(frame):
    first = frame(["cycP", "DR"])
    second = frame(["avgP", "DR", "cycP"]).assign(grid="second")
    both = pd.concat([first, second])
    assert method_order(both) == ["cycP", "DR", "avgP"]
    assert method_order(both.query("grid == 'second'")) == ["avgP", "DR", "cycP"]
    older = second.drop(columns=NEW_COLUMNS)
    assert method_order(older) == ["DR", "avgP", "cycP"]
    assert method_order(pd.concat([first, older])) == ["cycP", "DR", "avgP"]


def test_a_parameter_with_the_name_of_the_order_does_not_decide_it(frame):
    rows = frame("{name: own.py:m, config_order: !sweep [7, 3]}")
    assert set(rows.config_order) == {3, 7}
    assert method_order(rows) == ["m(config_order=7)", "m(config_order=3)"]


def series(rows, x):
    return [as_source(label) for label in series_labels(checked_rows(rows), x).unique()]


@pytest.mark.parametrize("change", [*CHANGES, "older release"])
def test_methods_that_differ_only_in_x_share_a_label_that_no_other_method_has(frame, change):
    rows = frame("[cycP, {name: cycP, omega: !sweep [1, 1.5]}, {name: cycP, omega: !sweep [1.1], order: shuffled}]")
    rows = rows.drop(columns=NEW_COLUMNS) if change == "older release" else CHANGES[change](rows)
    assert sorted(series(rows, "omega")) == ["cycP", "cycP(order='shuffled')", "cycP, by omega"]


def test_the_values_of_x_may_hold_any_text_and_the_user_may_rename_them(frame):
    rows = frame("""{name: own.py:m, a: 1, rule: !sweep ["it's \\"b\\"", [[1], [2]], {k: 'x, y)'}], z: 2}""")
    assert series(rows, "rule") == ["m(a=1, z=2)"]
    renamed = rows.assign(method=rows.method.str.replace("m(", "Mine("), rule=rows.rule.map(len))
    assert series(renamed, "rule") == ["Mine(a=1, z=2)"]
