import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cycdr.benchmarks import instance, load
from cycdr.solvers import Sphere, solve

NEWER = ["setup", "cpu_s", "off_cpu_s", "config_order", "method_parameters"]
OWN = """
from cycdr.solvers import Ball, Scheme

def method(sets, x0, stop, size):
    return Scheme(x0, sets[0].project)

def problem(n, N, rng, size):
    return [Ball(rng.random(n), size)], rng.random(n)

def filed(path, rng):
    return [Ball(rng.random(2), float(path.read_text()))], 5 + rng.random(2)
"""


def test_load_gives_the_stored_columns_and_one_for_each_parameter(study):
    study.update(methods=["DR", {"name": "cycP", "omega": 1.5}], problem={"name": "localisation", "noise": 1})
    study.update(name="other", methods={"name": "cycDR", "order": [1, 0]}, N=2, max_iter=1)
    data = load("out")
    assert list(data) == [*study.rows(without=NEWER)[0], "grid", "solved", "noise", "omega", "order", *NEWER]
    assert list(data.time_s) == [float(row["time_s"]) for name in ("grid", "other") for row in study.rows(name=name)]
    assert set(data.query("omega == 1.5 and noise == 1").method) == {"cycP(omega=1.5)"}
    assert data.order.iloc[-1] == [1, 0]
    assert list(data.groupby("grid").solved.sum()) == [16, 0]


def test_newer_columns_follow_those_of_earlier_releases():
    assert list(load(Path(__file__).parent / "fixtures/format4"))[-6:] == ["setup", "method_math", *NEWER[1:]]


def test_a_parameter_never_hides_a_column(study):
    study.write("own.py", OWN)
    method = {"name": "own.py:method", "stop": "soon", "size": 1}
    study.update(methods=method, problem={"name": "own.py:problem", "size": 2})
    row = load("out").iloc[0]
    assert (row.stop, row.method_stop, row.method_size, row.problem_size) == ("step", "soon", 1, 2)


def test_a_parameter_keeps_a_name_that_a_later_column_took(study):
    study.write("own.py", OWN.replace("stop, size", "setup"))
    study.update(methods={"name": "own.py:method", "setup": "cold"})
    row = load("out").iloc[0]
    assert (row.setup, row.row_setup) == ("cold", study.rows()[0]["setup"])


def test_load_gives_the_cpu_time_and_the_time_off_the_cpu_beside_parameters_of_their_names(store, tmp_path):
    store(lambda trial: {"cpu_s": 0.25}, methods="DR", trials=1)
    assert load(tmp_path / "out")[["time_s", "cpu_s", "off_cpu_s"]].values.tolist() == [[1, 0.25, 0.75]]
    (tmp_path / "own.py").write_text("def m(sets, x0, cpu_s, off_cpu_s): ...")
    store(lambda trial: {"cpu_s": 0.25}, methods="{name: own.py:m, cpu_s: 7, off_cpu_s: 8}", trials=1)
    row = load(tmp_path / "out").iloc[0]
    assert (row.cpu_s, row.off_cpu_s, row.row_cpu_s, row.row_off_cpu_s) == (7, 8, 0.25, 0.75)


@pytest.mark.parametrize("given", [[2], [2**60 + 1], [True, 0.5], [None, 0.5], ["a", None], [[1], 2]], ids=str)
def test_a_parameter_comes_back_as_it_was_given(study, given):
    study.write("own.py", OWN)
    methods = [{"name": "own.py:method", "stop": 0.5, "size": size} for size in given]
    study.update(methods=[*methods, "cycP"], n=2, N=2, trials=1, engine="numpy")
    data = load("out")
    found = [data.iloc[index]["size"] for index in data.index[data.method != "cycP"]]
    found = [value.item() if isinstance(value, np.generic) else value for value in found]
    assert sorted(map(repr, found)) == sorted(map(repr, given))
    assert data["size"][data.method == "cycP"].isna().all() and data.method_stop.dtype == float


def test_a_whole_parameter_that_some_rows_lack_is_a_column_of_numbers(study):
    methods = ["cycP", *({"name": "andersonP", "memory": memory} for memory in (2, 8))]
    study.update(methods=methods, n=2, N=2, trials=1, engine="numpy")
    data = load("out")
    assert data.memory.dtype == "Int64"
    assert np.log2(data.memory).sum() == 1 + 3 and data.describe().memory["mean"] == 5
    assert list(data.nlargest(1, "memory").method) == list(data.query("memory != 2").method) == ["andersonP(memory=8)"]
    assert "memory" in data.corr(numeric_only=True)


def test_a_sweep_of_real_numbers_is_a_column_of_floats_even_if_some_are_whole(study):
    study.write("own.py", OWN)
    methods = [{"name": "own.py:method", "stop": 0, "size": size} for size in (1, 2.5)]
    study.update(methods=[*methods, "cycP"], n=2, N=2, trials=1, engine="numpy")
    assert sorted(np.log(load("out")["size"]).dropna()) == pytest.approx([0, np.log(2.5)])


def test_a_whole_parameter_stays_whole_beside_another_methods_float_of_its_name(study):
    study.write("own.py", OWN.replace("size", "memory"))
    methods = [{"name": "own.py:method", "stop": 0, "memory": 0.5}, {"name": "andersonP", "memory": 2}]
    study.update(methods=methods, n=2, N=2, trials=1, engine="numpy")
    assert sorted(map(repr, load("out").memory)) == ["0.5", "2"]


def test_load_reads_format_1_and_names_a_missing_folder():
    assert set(load(Path(__file__).parent / "fixtures/format1").stop) == {"step"}
    with pytest.raises(ValueError, match="no such folder"):
        load("nowhere")


@pytest.mark.parametrize(
    ("problem", "parameters"),
    [("sphere", {}), ("ellipsoid", {}), ("localisation", {"noise": 1}), ("slab", {})],
    ids=str,
)
def test_an_instance_is_the_one_that_was_run(study, problem, parameters):
    study.update(problem={"name": problem, **parameters}, seed=7, methods="cycDR")
    for row in load("out").itertuples():
        case = instance(problem, row.dim, row.sets, row.trial, row.seed, **parameters)
        result = solve(case.sets, case.x0, row.method, row.eps)
        assert result.iterations == row.iterations
        if problem == "localisation":
            assert np.linalg.norm(result.solution - case.truth) == pytest.approx(row.distance)


def test_a_loaded_parameter_is_taken_back(study):
    study.update(problem={"name": "localisation", "noise": 1}, methods=["cycP", {"name": "andersonP", "memory": 2}])
    row = load("out").query("memory == 2").iloc[0]
    case = instance("localisation", row.dim, row.sets, row.trial, noise=row.noise)
    assert solve(case.sets, case.x0, "andersonP", row.eps, memory=row.memory).iterations == row.iterations


def test_an_instance_of_a_file(study):
    study.write("own.py", OWN)
    for folder in "ab":
        (study.path / folder).mkdir()
        study.write(f"{folder}/r.txt", "0.5")
    study.update(problem={"name": "own.py:filed", "files": "*/r.txt"}, methods="DR", trials=1, eps=0, max_iter=1)
    case = instance("own.py:filed", file="a/r.txt")
    x = solve(case.sets, case.x0, "DR", 0, 1).solution
    assert np.linalg.norm(case.sets[0].project(x) - x) == pytest.approx(load("out").violation[0], abs=1e-12)
    assert all(isinstance(C, Sphere) for C in instance("sphere", 3, 2).sets)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("sphere", 3), "both n and N"), (("spere", 3, 3), "did you mean"), (("ball", 2.5, 3), "n must be a whole")],
    ids=str,
)
def test_a_bad_request_for_an_instance_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        instance(*arguments)


def returning(study, expression):
    head = "from cycdr.benchmarks import Instance\nfrom cycdr.solvers import Ball\nsets = [Ball([0], 1)]\n"
    study.write("p.py", f"{head}def f(n, N, rng): return {expression}")
    return instance("p.py:f", 1, 1)


def test_a_problem_may_return_an_instance_whose_test_stops_a_solve(study):
    case = returning(study, "Instance(sets, [17], truth=[1], test=lambda x: x[0] < 3.5)")
    result = solve(case.sets, case.x0, "cycP", omega=0.5, stop=case.test)
    assert (result.iterations, result.status, list(case.truth)) == (3, "converged", [1])  # 17, 9, 5, 3
    assert returning(study, "sets, [17]").test is None


def test_a_test_cannot_change_the_solution(study):
    case = returning(study, "Instance(sets, [17], test=lambda x: x.fill(0) is None)")
    assert case.test(solution := np.ones(1)) and solution[0] == 1


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("Instance(sets, [1], test=True)", "test must be a function"),
        ("Instance(sets, [1], test=lambda x: None)", "True or False, not None"),
        ("Instance(sets, [1], test=lambda x: float(x[0]))", "True or False, not 1.0"),
        ("sets, [1], lambda x: True", "test=function"),
        ("Instance(sets, [1], truth=[1, 2])", "truth has shape"),
        ("None", "must return an Instance"),
    ],
)
def test_a_faulty_instance_is_named(study, expression, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        returning(study, expression).test([1.0])


def test_a_problem_can_import_instance_without_pandas():
    code = "import sys; from cycdr.benchmarks import Instance; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, cycdr.benchmarks.cli; print({'numpy', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
