"""A grid's files after somebody has changed them."""

from pathlib import Path

import pytest

# Never regenerate these folders: each stands for the results that users of its format have stored.
FORMAT_1 = Path(__file__).parents[1] / "fixtures/format1"
RAW = (FORMAT_1 / "kept.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "todo"),
    [(lambda raw: raw[:-5], 1), (lambda raw: b"\xef\xbb\xbf" + raw.replace(b"\n", b",remark\r\n"), 0)],
)
def test_a_changed_csv_is_archived_before_it_is_rewritten(project, change, todo):
    project.run()
    path, before = project.path / "out/grid.csv", project.numbers()
    path.write_bytes(changed := change(path.read_bytes()))
    assert f": {todo} trial" in project.run().out
    assert project.numbers() == before
    assert [path.read_bytes() for path in project.path.glob("out/archive/*/grid.csv")] == [changed]


@pytest.mark.parametrize(
    ("change", "cause"), [({"eps": "0.00"}, "its eps does not match"), ({"trial": "0"}, "duplicate of line 2")]
)
def test_edited_identities_are_never_reported(project, change, cause):
    project.run()
    project.edit(lambda row: change)
    assert cause in project.cycdr("report", "out").err


def test_a_raw_csv_without_its_manifest_is_not_left_out_silently(project):
    project.run()
    project.write("out/stray.csv", RAW)
    assert "stray.csv is left out" in project.cycdr("report", "out").err
