"""The files that a user's method imports."""

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

from cycdr.benchmarks.usercode import functions

HERE = "import os, sys\nsys.path.insert(0, os.path.dirname(__file__))\n"
LIB = "import os, sys\nsys.path.append(os.path.join(os.path.dirname(__file__), 'lib'))\n"


@pytest.fixture(autouse=True)
def own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def method(study, file="m.py"):
    return study.grid(methods=f"{file}:f").methods[0]


def value(spec):
    return functions.load(spec.name, spec.sources, {})(None, None)


@pytest.mark.parametrize(
    ("top", "inside", "helper", "others"),
    [
        pytest.param(
            HERE + "from utils.settings import A", "", "utils/settings.py", {}, id="its own folder on sys.path"
        ),
        pytest.param(
            "from utils import settings",
            "A = settings.A",
            "utils/settings.py",
            {"utils/broken.py": "def ("},
            id="beside a broken file",
        ),
        pytest.param("", "from utils.deep.settings import A", "utils/deep/settings.py", {}, id="nested and late"),
        pytest.param(
            "from parts import A",
            "",
            "parts/inner.py",
            {"parts/__init__.py": "from .inner import A"},
            id="a relative import",
        ),
        pytest.param(
            "from utils.via import A", "", "flat.py", {"utils/via.py": "from flat import A"}, id="through a package"
        ),
        pytest.param(LIB + "from tuning import A", "", "lib/tuning.py", {}, id="a folder on sys.path"),
        pytest.param(LIB, "from later import A", "lib/later.py", {}, id="a folder on sys.path, late"),
        pytest.param(
            "from importlib import import_module",
            "A = import_module(f'utils.v{1}').A",
            "utils/v1.py",
            {},
            id="import_module",
        ),
    ],
)
def test_a_helper_counts_as_code_and_runs_as_it_was_read(study, top, inside, helper, others):
    for name, text in others.items():
        study.write(name, text)
    study.write("m.py", f"{top}\ndef f(sets, x0):\n    {inside}\n    return A\n")
    specs = []
    for number in (1, 22):
        study.write(helper, f"A = {number}")
        specs.append(method(study))
    (study.path / helper).unlink()
    assert specs[0].code != specs[1].code
    assert [value(spec) for spec in specs * 2] == [1, 22, 1, 22]


def test_two_studies_keep_their_own_helpers(study):
    for name in "ab":
        study.write(f"{name}/lib/names.py", f"A = {name!r}")
        study.write(f"{name}/m.py", LIB + "from names import A\ndef f(sets, x0): return A")
    assert [value(spec) for spec in [method(study, f"{name}/m.py") for name in "aba"]] == list("aba")


def test_a_method_and_a_problem_share_a_package(study):
    study.write("shapes/kinds.py", "class Kind: ...")
    for file in ("m.py", "p.py"):
        study.write(file, "from shapes.kinds import Kind\ndef f(sets, x0): return Kind")
    first, second = method(study), method(study, "p.py")
    assert value(first) is value(second)


@pytest.mark.parametrize("name", ["cycdr", "numpy", "json", "os", "time"])
def test_a_folder_that_only_shares_a_name_with_an_installed_package_is_no_helper(study, name):
    study.write(f"{name}/notes.py", "")
    study.write("m.py", f"import {name}\ndef f(sets, x0): ...")
    assert list(method(study).sources) == ["m"]


def test_what_a_file_draws_as_it_loads_is_always_the_same(study):
    draws = set()
    for folder in "ab":  # it is loaded anew from each, as it is in each worker
        study.write(
            f"{folder}/m.py", "import random, numpy\nA = random.random(), numpy.random.rand()\nf = lambda s, x: A"
        )
        draws.add(value(method(study, f"{folder}/m.py")))
    assert len(draws) == 1


LATE = "def f(sets, x0):\n    {}\n    {}\n"
APPEND = "import sys; sys.path.append('lib')"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        pytest.param(LATE.format(APPEND, "import tuning"), "tuning", id="in the function"),
        pytest.param(LATE.format("import site; site.addsitedir('lib')", "import tuning"), "tuning", id="by site"),
        pytest.param(LATE.format("import late", ""), "tuning", id="in a late helper"),
        pytest.param(LATE.format(APPEND, "__import__(x0)"), "a module whose name it computes", id="computed"),
        pytest.param(LIB + LATE.format("import numpy, cycdr", "import tuning"), None, id="at the top"),
        pytest.param(LATE.format("# sys.path", "import optional"), None, id="no change of path"),
    ],
)
def test_a_helper_that_cannot_be_followed_is_warned_of(study, capsys, text, named):
    study.write("lib/tuning.py", "")
    study.write("late.py", f"{APPEND}\nimport tuning")
    study.write("m.py", text)
    method(study)
    said = capsys.readouterr().err
    assert f"m.py changes sys.path and imports {named}," in said if named else not said


@pytest.mark.parametrize("file", ["Random.py", "Weights.py", "Weights/settings.py"])
def test_a_name_in_another_letter_case_is_no_helper_even_where_the_file_system_ignores_case(study, monkeypatch, file):
    study.write(file, "")
    study.write("m.py", "import random\ndef f(sets, x0): import weights")
    real = Path(Path(file).parts[0]).resolve()
    alias = real.with_name(real.name.lower())
    if not alias.exists():  # make it open under that name too, but not be listed under it
        alias.symlink_to(real)
        listdir = os.listdir
        monkeypatch.setattr(os, "listdir", lambda folder: [name for name in listdir(folder) if name != alias.name])
    assert list(method(study).sources) == ["m"]


@pytest.mark.parametrize("wanted", ["fast", "absent"])
def test_a_compiled_extension_beside_a_method_is_explained(study, wanted):
    study.write(f"fast{EXTENSION_SUFFIXES[0]}", "")
    study.write("m.py", f"import {wanted}")
    with pytest.raises(ValueError, match=f"No module named '{wanted}'") as caught:
        functions.collect(Path("m.py"))
    assert ("add its folder to PYTHONPATH" in str(caught.value)) == (wanted == "fast")
