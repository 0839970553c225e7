import pytest

from cycdr.benchmarks.core.errors import UserError


def test_a_math_label_is_kept_as_its_source_with_the_swept_values_after_it(store):
    grid = store(
        methods=r"{name: cycP, label: !math 'T_\lambda', omega: !sweep [1]}", problem="{name: slab, label: !math C_i}"
    ).grid
    assert [(e.label, e.math) for e in (*grid.methods, *grid.problem)] == [
        (r"T_\lambda(omega=1)", r"T_\lambda"),
        ("C_i", "C_i"),
    ]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        (r"label: !math '\input{secret}'", r"Unknown symbol: \\input"),
        (r"label: !math '\text{\input{secret}}'", "only plain words"),
        (r"label: !math 'a$\input x$b'", "leave out the dollar signs"),
        ("label: !math '5%'", "another meaning"),
        ("label: !math 'T_λ'", "in ASCII"),
        ("label: !math '{a'", "mathtext does not take it"),
        ("label: !math [a]", "only for the text of a label"),
        ("omega: !math '1'", "only for the text of a label"),
    ],
)
def test_what_is_not_a_formula_is_refused_with_its_line(store, setting, cause):
    with pytest.raises(UserError, match=rf"grid.yaml:6: .*{cause}"):
        store(methods=f"{{name: cycP, {setting}}}")
