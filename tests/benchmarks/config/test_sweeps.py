import pytest

from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.core.errors import UserError

SIZES = "n: 3\nN: 4\neps: 1e-6\ntrials: 1\n"


def grid(study, methods="cycP", problem="ball"):
    study.write("grid.yaml", f"{SIZES}problem: [{problem}]\nmethods: [{methods}]")
    return load_grid(study.path / "grid.yaml")


def test_sweeps_multiply_and_a_plain_list_is_one_value(study):
    methods = grid(study, "{name: cycDR, relaxation: !sweep [0, 0.25], order: !sweep [[0,1,2,3], [3,2,1,0]]}").methods
    assert [(m.parameters["order"][0], m.parameters["relaxation"]) for m in methods] == [
        (0, 0),
        (0, 0.25),
        (3, 0),
        (3, 0.25),
    ]
    [method] = grid(study, "{name: cycDR, order: [3, 2, 1, 0]}").methods
    assert not method.swept


def test_a_label_gets_the_swept_values_alone(study):
    methods = grid(study, "{name: cycDR, order: [3, 2, 1, 0], relaxation: !sweep [0.1, 0.2], label: back}").methods
    assert [method.label for method in methods] == ["back(relaxation=0.1)", "back(relaxation=0.2)"]
    assert methods[0].swept == {"relaxation": "back"}


def test_a_member_that_is_also_listed_counts_once_and_keeps_its_place(study):
    methods = grid(study, "{name: cycP, omega: 1.5}, {name: cycP, omega: !sweep [1.2, 1.5, 1.2, 1, 1.0]}").methods
    assert [(m.label, list(m.swept)) for m in methods] == [
        ("cycP(omega=1.5)", ["omega"]),
        ("cycP(omega=1.2)", ["omega"]),
        ("cycP(omega=1)", ["omega"]),
    ]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        pytest.param({"methods": "{name: cycP, omega: [1, 1.5]}"}, "write `omega: !sweep", id="a method's list"),
        pytest.param({"problem": "{name: localisation, noise: [0, 1]}"}, "write `noise: !sweep", id="a problem's list"),
        pytest.param({"methods": "{name: cycP, omega: !sweep 1.5}"}, "takes a list", id="no list"),
        pytest.param({"methods": "{name: cycP, omega: !sweep []}"}, "empty list", id="empty"),
        pytest.param({"methods": "{name: cycP, omega: !sweep [1, 2]}"}, "not 2$", id="out of range"),
        pytest.param({"methods": "{name: cycDR, order: [0, !sweep [1, 2]]}"}, "whole value", id="inside a list"),
        pytest.param(
            {"methods": "{name: cycP, omega: !swep [1]}"}, "the only tags are !sweep and !math", id="a misspelt tag"
        ),
        pytest.param(
            {"methods": f"{{name: cycP, a: !sweep {list(range(40))}, b: !sweep {list(range(40))}}}"},
            "1,600 methods",
            id="too many",
        ),
    ],
)
def test_a_slip_is_named(study, keys, cause):
    with pytest.raises(UserError, match=cause):
        grid(study, **keys)
