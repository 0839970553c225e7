"""Which methods and problems of two folders are taken for the same."""

import pytest

from cycdr.benchmarks.core.errors import UserError

MINE = "def f(sets, x0): ...\ndef g(sets, x0): ...\ndef andersonP(sets, x0): ...\ndef p(n, N, rng): ..."


@pytest.fixture(autouse=True)
def mine(tmp_path):
    (tmp_path / "m.py").write_text(MINE)


def timed(**seconds):
    return lambda trial: {"time_s": seconds[trial.method]}


def test_a_relabelled_method_is_matched(store, compared):
    store(out="a")
    store(timed(cycDR=2.0, classical=3.0), out="b", methods="[cycDR, {name: DR, label: classical}]")
    result = compared()
    assert result.ratios == {"cycDR": 2, "DR": 3}
    assert "labels of a: classical as DR" in result.words
    assert "Compared in full" in result.words and "Left out" not in result.words


def test_swapped_labels_do_not_swap_the_methods(store, compared):
    store(out="a", methods="[{name: m.py:f, label: x}, {name: m.py:g, label: z}]")
    store(timed(x=2.0, z=3.0), out="b", methods="[{name: m.py:g, label: x}, {name: m.py:f, label: z}]")
    assert compared().ratios == {"x": 3, "z": 2}


def test_one_method_under_two_labels_goes_by_its_labels(store, compared):
    store(out="a", methods="[{name: cycP, label: x}, {name: cycP, label: z}]")
    store(timed(x=2.0, z=3.0), out="b", methods="[{name: cycP, label: z}, {name: cycP, label: x}]")
    assert compared().ratios == {"x": 2, "z": 3}


def test_two_versions_with_one_label_are_matched(store, compared, tmp_path):
    store(out="a", methods="[m.py:f, {name: cycP, omega: 1.2, label: x}, {name: cycP, label: z}]")
    (tmp_path / "m.py").write_text(MINE + "\nedited = True")
    methods = "[m.py:f, {name: cycP, omega: 1.5, label: x}, {name: m.py:g, label: z}]"
    store(timed(f=2.0, x=3.0, z=4.0), out="b", methods=methods)
    result = compared()
    assert result.ratios == {"f": 2, "x": 3, "z": 4}
    assert "Differs in the code" in result.words and "the code differs for f, x, z" in result.words
    assert "Nothing recorded" not in result.words


def test_a_built_in_with_other_parameters_is_matched_by_its_label(store, compared):
    store(out="a", methods="cycP")
    store(timed(cycP=2.0), out="b", methods="{name: cycP, omega: 1.5, label: cycP}")
    assert compared().ratios == {"cycP": 2}


@pytest.mark.parametrize(
    ("built_in", "impostor", "label"),
    [
        ("DR", "{name: m.py:f, label: DR}", "DR"),
        ("DR", "{name: cycP, label: DR}", "DR"),
        ("andersonP", "m.py:andersonP", "andersonP"),
        ("{name: cycP, omega: 1.5}", "{name: m.py:f, label: cycP(omega=1.5)}", "cycP(omega=1.5)"),
    ],
)
def test_no_label_makes_a_method_a_built_in(store, compared, built_in, impostor, label):
    store(out="a", methods=f"[cycDR, {built_in}]")
    store(out="b", methods=f"[cycDR, {impostor}]")
    result = compared()
    assert list(result.ratios) == ["cycDR"]
    assert all(f"Only in {folder}: method {label}." in result.markdown for folder in "ab")


def test_problems_are_matched_like_methods(store, compared):
    store(out="a", problem="[ball, sphere]")
    store(out="b", problem="[{name: m.py:p, label: ball}, {name: sphere, label: shells}]")
    result = compared()
    assert {cell["problem"] for cell in result.cells} == {"sphere"}
    assert "shells as sphere" in result.words and "Only in b: problem ball." in result.markdown


def test_the_paper_is_matched_by_what_was_run(store, compared):
    swapped = "[{name: cycDR, label: DR}, {name: DR, label: cycDR}]"
    problem = "{name: sphere, label: ball}"
    store(out="a", problem=problem, n=100, N=10, eps="1e-3", protocol="reconstructed", methods=swapped)
    assert compared("a", "paper").ratios == {"DR": 0.021, "cycDR": 0.272}  # Table 3's times of cycDR and DR
    assert compared("paper", "a").ratios == {"cycDR": 1 / 0.021, "DR": 1 / 0.272}


def test_a_users_method_with_the_papers_label_does_not_bring_in_the_protocols(store, compared):
    for out, method in (("a", "DR"), ("b", "{name: m.py:f, label: DR}")):
        store(out=out, n=100, N=10, eps="1e-3", methods=method)
    assert "stated" in compared("a", "a").printed
    assert "stated" not in compared("b", "b").printed
    with pytest.raises(UserError, match="no overlap.*only has the label of a built-in"):
        compared()


def test_whatever_is_left_out_is_named(store, compared):
    def gaps(trial):
        if (trial.method, trial.trial) == ("DR", 0):
            return None
        return {"status": "error"} if (trial.method, trial.trial) == ("cycDR", 1) else {}

    store(out="a", N="[2, 3, 10]", trials=3, methods="[cycDR, DR, cycP]")
    store(gaps, out="b", n="[6, 7]", trials=2)
    result = compared()
    assert "Only in a: method cycP; N 3, 10; trial 2; 1 trial of DR." in result.markdown
    assert "a failure or a timeout in one of the runs: 1 trial of cycDR. Only in b: n 7." in result.words


def test_a_machine_without_a_counterpart_is_named(store, compared, capsys):
    store(out="a", trials=1)
    store(lambda trial: {"machine": f"node{trial.trial}"}, out="b", trials=2)
    assert {group["other"] for group in compared().groups} == {"b: node0"}
    assert "b: node1 is left out" in capsys.readouterr().err
