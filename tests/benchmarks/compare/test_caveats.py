"""What `compare` says of the conditions of two runs."""

import json
import re

import pytest


@pytest.fixture
def edit_manifest(tmp_path):
    def edit(folder, cpu="cpu", **setup):
        path = tmp_path / folder / "grid.manifest.json"
        content = json.loads(path.read_text(encoding="utf-8"))
        content["machines"][0]["cpu"] = cpu
        content["setups"][0] |= setup
        path.write_text(json.dumps(content), encoding="utf-8")

    return edit


def of_any_setup(trial):
    """As before format 3. An edit to a setup changes its id."""
    return {"setup": ""}


def test_differences_come_before_the_tables_with_their_warnings(store, compared, edit_manifest):
    store(of_any_setup, out="a")
    store(lambda trial: of_any_setup(trial) | {"engine": "numpy"}, out="b", N="[2, 3]")
    edit_manifest("a", software={"numpy": "2.0"})
    edit_manifest("b", cpu="Other", workers=2, software={"numpy": "9.9"})
    head = compared().words.partition("-----")[0]
    assert "CPU: cpu, 1 CPUs, system -> Other" in head and "numpy: 2.0 -> 9.9" in head
    assert "engine: numba -> numpy" in head and "the engine differs for DR, cycDR" in head
    assert "workers: 1 -> 2" in head and "inflate times: run a again with --fresh --jobs 2." in head
    assert "overlap only: 20 of the 20 trials in a and 20 of the 40 trials in b" in head


@pytest.mark.parametrize(
    ("instructions", "expected"),
    [("AVX-512", "Differs in vector instructions: AVX2 -> AVX-512"), ("AVX2", "Nothing rec"), ("", "Nothing rec")],
    ids=["others", "the same", "not recorded"],
)
def test_vector_instructions_differ_only_if_both_are_known(store, compared, edit_manifest, instructions, expected):
    for folder, recorded in (("a", "AVX2"), ("b", instructions)):
        store(of_any_setup, out=folder)
        edit_manifest(folder, instructions=recorded)
    assert expected in compared().words


PROBLEM = "def read(path, rng): pass\n"


@pytest.mark.parametrize("split", ["", ", split: lines"], ids=["whole files", "lines"])
@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        pytest.param({"x.txt": "1\r\n2\r\n"}, [], id="line ends"),
        pytest.param({"x.txt": "1\n3\n"}, ["content differs for x.txt."], id="data"),
        pytest.param({"p.py": PROBLEM + "edited = True"}, ["code differs for read."], id="problem"),
        pytest.param(
            {"x.txt": "1\n3\n", "m.py": "def f(sets, x0): return 2"},
            ["code differs for f.", "content differs for x.txt."],
            id="data and method",
        ),
    ],
)
def test_an_edit_is_named_by_what_was_edited(store, compared, tmp_path, split, edits, expected):
    originals = {"p.py": PROBLEM, "m.py": "def f(sets, x0): return 1", "x.txt": "1\n2\n", "y.txt": "4\n"}
    for folder, files in (("a", originals), ("b", edits)):
        for name, text in files.items():
            (tmp_path / name).write_bytes(text.encode())
        problem = f"{{name: p.py:read, files: '*.txt'{split}}}"
        store(out=folder, problem=problem, methods="[cycP, m.py:f]", engine="numpy")
    words = compared().words
    assert re.findall(r"as the (\w+ differs for .*?\.) ", words) == expected
    assert ("Nothing recorded differs" in words) == (not expected)
