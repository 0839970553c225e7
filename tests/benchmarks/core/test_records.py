import pytest

from cycdr.benchmarks.core.records import Entry


@pytest.mark.parametrize(
    ("entry", "name"),
    [
        pytest.param(Entry(label="product space", name="DR"), "DR", id="relabelled"),
        pytest.param(Entry(label="DR", name="DR", parameters={"relaxation": 0.3}), "", id="with a parameter"),
        pytest.param(Entry(label="DR", name="mine.py:DR"), "", id="a user's function"),
    ],
)
def test_an_entry_is_a_built_in_by_what_it_runs_and_not_by_its_label(entry, name):
    assert entry.built_in_name == name
