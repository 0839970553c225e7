"""What is stored cannot change unless the format does."""

import json
from pathlib import Path

from cycdr.benchmarks.store import curves, rows
from cycdr.benchmarks.store.columns import OF_ROWS
from cycdr.benchmarks.store.stored import FORMAT_VERSION, load_results

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_each_format_has_a_fixture_with_just_the_columns_that_it_is_said_to_have():
    assert max(column.added.format for column in OF_ROWS) <= FORMAT_VERSION  # or it is written, and read as missing
    for version in range(1, FORMAT_VERSION + 1):
        folder = FIXTURES / f"format{version}"
        assert json.loads((folder / "kept.manifest.json").read_bytes())["format_version"] == version
        header = (folder / "kept.csv").read_text(encoding="utf-8").partition("\n")[0]
        assert header.split(",") == [column.name for column in OF_ROWS if column.added.format <= version]


def test_the_newest_fixture_is_written_again_byte_for_byte():
    """If this fails, raise FORMAT_VERSION and add a fixture. Never change an old one."""
    folder = FIXTURES / f"format{FORMAT_VERSION}"
    [stored] = load_results(folder)
    assert stored.manifest() == (folder / "kept.manifest.json").read_text(encoding="utf-8")
    assert (rows.encode(stored.rows), curves.encode(stored.rows)) == (stored.raw, stored.raw_curves)
