"""A problem's `files`."""

import hashlib
from pathlib import Path

import pytest

from cycdr.benchmarks import instance
from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.core.fingerprint import digest

MINE = """
from cycdr.solvers import Point

def filed(path, rng, shift=0):
    return [Point([float(path.read_text()) + shift])], [0]

def lined(line, rng):
    return [Point([float(line)])], rng.random(1), [0]

def own(path, rng, split):
    return [Point([len(split)])], [0], [0]

def open_ended(path, rng, **options):
    return own(path, rng, **options)
"""


@pytest.fixture(autouse=True)
def mine(study):
    study.write("p.py", MINE)
    Path("data/b").mkdir(parents=True)
    study.write("data/b/p.txt", "1")
    study.write("data/b/q.txt", "2")


def problems(study, name="p.py:filed", **keys):
    return study.grid(problem={"name": name, **keys}).problem


def test_a_file_reached_through_a_link_counts_once_under_its_own_name(study, capsys):
    [before] = problems(study, files=["data/**/*.txt", "data/b/p.txt"])
    assert capsys.readouterr().err == ""
    Path("data/a").symlink_to("b")
    Path("data/b/a.txt").symlink_to("q.txt")
    [after] = problems(study, files="data/**/*.txt")
    assert list(after.files) == ["p.txt", "q.txt"] and after.files == before.files
    assert "counts once: data/a/a.txt is data/b/q.txt" in capsys.readouterr().err


@pytest.mark.parametrize("link", ["data/b/r.txt", "data/c"])
def test_a_dangling_link_is_named(study, capsys, link):
    Path(link).symlink_to("missing")
    assert len(problems(study, files="data/*/*.txt")[0].files) == 2
    assert f"{link} is left out: it is a link to missing" in capsys.readouterr().err


def test_a_path_that_goes_up_from_a_link_leads_where_the_system_says(study):
    Path("link").symlink_to("data/b")
    study.write("data/r.txt", "there")
    study.write("r.txt", "here")
    assert problems(study, files="link/../r.txt")[0].contents["r.txt"][1] == b"there"


def test_the_values_of_a_sweep_share_one_copy_of_the_files(study):
    study.write("g.yaml", "problem: {name: p.py:filed, files: data/b/*, shift: !sweep [1, 2]}\neps: 1\ntrials: 1")
    first, second = load_grid(Path("g.yaml")).problem
    assert first.contents["p.txt"][1] == b"1" and first.contents is second.contents


LINES = {"name": "p.py:lined", "files": "x.txt", "split": "lines"}


@pytest.mark.parametrize(
    ("encoding", "end"),
    [
        pytest.param("utf-8", "\n", id="Unix"),
        pytest.param("utf-8-sig", "\r\n", id="Windows"),
        pytest.param("utf-16", "\r", id="UTF-16 with CR"),
    ],
)
def test_each_line_is_a_cell(study, encoding, end):
    Path("x.txt").write_bytes(end.join(["# é", "5", "", "  # 6", " ", *"7777777"]).encode(encoding))
    rows = study.measure(problem=LINES, methods="cycP", trials=1, engine="numpy")
    assert {row.identity.instance: row.distance for row in rows} == {"x.txt:2": 5} | {
        f"x.txt:{number}": 7 for number in range(6, 13)
    }


def test_a_line_keeps_its_instance_when_it_moves_and_a_repeat_has_its_own(study):
    def starts(*numbers):
        return [instance("p.py:lined", file=f"x.txt:{number}").x0[0] for number in numbers]

    study.write("x.txt", "1\n2\n1\n")
    before = starts(1, 2, 3)
    study.write("x.txt", "# new\n9\n1\n2\n1\n")
    assert starts(3, 4, 5) == before and len(set(before)) == 3
    with pytest.raises(ValueError, match="line 1 of x.txt is blank, a comment"):
        starts(1)


def test_an_edit_or_an_insertion_computes_only_its_line(study):
    keys = {"problem": LINES, "methods": "cycP", "trials": 1, "engine": "numpy"}
    study.write("x.txt", "1\n2\n3\n")
    study.update(**keys)
    study.write("x.txt", "1\n5\n3\n4\n")
    assert study.update(**keys) == (2, 2)
    study.write("x.txt", "# new\n9\n1\n5\n3\n4\n")
    assert study.update(**keys) == (1, 4)
    study.update(out="anew", **keys)
    assert study.numbers() == study.numbers("anew")


@pytest.mark.parametrize("name", ["p.py:own", "p.py:open_ended"])
def test_a_function_that_can_take_split_receives_it(study, capsys, name):
    [row] = study.measure(problem=LINES | {"name": name, "files": "data/b/p.txt"}, methods="cycP", trials=1)
    assert (row.identity.instance, row.distance) == ("p.txt", 5)
    assert "its files stay whole" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("problem", "content", "cause"),
    [
        pytest.param(LINES, b"1\n\xe9\n", "x.txt:2 is not text in a known encoding", id="Latin-1"),
        pytest.param(LINES, b"# \xe9\n\n", "x.txt has only blank lines and comments", id="only comments"),
        pytest.param(LINES | {"split": "rows"}, b"1", "split must be lines", id="an unknown split"),
        pytest.param(LINES | {"name": "mps"}, b"1", "reads whole files", id="a built-in problem"),
        pytest.param({"name": "slab", "split": "lines"}, b"", "needs `files`", id="no files"),
    ],
)
def test_a_bad_split_is_refused_before_any_trial(study, problem, content, cause):
    Path("x.txt").write_bytes(content)
    with pytest.raises(UserError, match=cause):
        study.grid(problem=problem)


@pytest.mark.parametrize("keys", [{"name": "mps"}, {"name": "p.py:lined", "split": "lines"}], ids=["files", "lines"])
def test_one_message_lists_all_refused_files(study, keys):
    for name, text in {"a.in": "", "b.in": "ROWS\n N c\nCOLUMNS\n x c 1\nENDATA", "c.in": ""}.items():
        study.write(name, text)
    with pytest.raises(UserError, match=r"2 files are refused:\n  a.in.*\n  c.in"):
        problems(study, files="*.in", **keys)


def digest_of(study, content):
    Path("x.dat").write_bytes(content)
    return problems(study, files="x.dat")[0].files["x.dat"]


@pytest.mark.parametrize("text", [b"1\t2\n3\n", "é\n1\n".encode(), b"\xe9\n1\n"], ids=["ASCII", "UTF-8", "Latin-1"])
def test_a_text_file_has_the_digest_of_its_bytes_with_unix_line_ends(study, text):
    stored_by_every_release = digest(hashlib.sha256(text).hexdigest())
    assert digest_of(study, text) == stored_by_every_release
    assert digest_of(study, text.replace(b"\n", b"\r\n")) == stored_by_every_release
    assert digest_of(study, text.replace(b"\n", b"\r\n", 1)) == stored_by_every_release


@pytest.mark.parametrize(
    ("content", "edited"),
    [
        pytest.param(b"\x00\n", b"\x00\r\n", id="with a zero"),
        pytest.param(b"\x89PNG\n\x1a", b"\x89PNG\r\n\x1a", id="with a control character"),
        pytest.param(bytes([50, 10, 70]), bytes([50, 13, 70]), id="small numbers"),
    ],
)
def test_every_byte_of_a_binary_file_counts(study, content, edited):
    assert digest_of(study, content) != digest_of(study, edited)


def test_other_line_ends_keep_the_rows_and_another_number_does_not(study):
    keys = {"problem": {"name": "p.py:filed", "files": "x.txt"}, "methods": "cycP", "trials": 1, "engine": "numpy"}
    for content, computed_and_kept in ((b"1\n", (1, 0)), (b"1\r\n", (0, 1)), (b"2\r\n", (1, 0))):
        Path("x.txt").write_bytes(content)
        assert study.update(**keys) == computed_and_kept
