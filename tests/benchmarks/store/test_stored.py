"""A grid's files after somebody has changed them."""

import json

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.store.stored import FORMAT_VERSION, load_results


@pytest.mark.parametrize(
    ("change", "todo"),
    [(lambda raw: raw[:-5], 1), (lambda raw: b"\xef\xbb\xbf" + raw.replace(b"\n", b",remark\r\n"), 0)],
    ids=["cut short", "saved by a spreadsheet"],
)
def test_a_changed_csv_is_archived_before_it_is_rewritten(study, change, todo):
    study.update()
    path, before = study.path / "out/grid.csv", study.numbers()
    path.write_bytes(changed := change(path.read_bytes()))
    assert study.update() == (todo, 16 - todo)
    assert study.numbers() == before
    assert [path.read_bytes() for path in study.path.glob("out/archive/*/grid.csv")] == [changed]


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"eps": "0.00"}, "its eps does not match"), ({"trial": "0"}, "duplicate of line 2")],
    ids=["eps", "trial"],
)
def test_edited_identities_are_never_reported(study, change, cause):
    study.update()
    study.edit(lambda row: change)
    with pytest.raises(UserError, match=cause):
        load_results(study.path / "out")


def test_a_raw_csv_without_its_manifest_is_not_left_out_silently(study, capsys):
    study.update()
    study.write("out/stray.csv", (study.path / "out/grid.csv").read_text(encoding="utf-8"))
    load_results(study.path / "out")
    assert "stray.csv is left out" in capsys.readouterr().err


def test_a_grid_remembers_the_format_in_which_it_was_first_stored(store, tmp_path):
    store(trials=1)
    path = tmp_path / "out/grid.manifest.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": 4}))
    store(trials=2)
    store(trials=3)
    [stored] = load_results(tmp_path / "out")
    assert (stored.first_format, stored.version) == (4, FORMAT_VERSION)
