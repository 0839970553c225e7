import errno
from pathlib import Path
from types import SimpleNamespace

import pytest

from cycdr.benchmarks.core import files


@pytest.fixture
def excel(monkeypatch):
    """Windows refuses to write, replace or delete a file whose name is in this set."""
    held, opening, replacing = set(), Path.open, Path.replace

    def check(path):
        if path.name in held and "archive" not in path.parts:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))

    monkeypatch.setattr(
        Path, "open", lambda path, mode="r", *a, **k: "r" not in mode and check(path) or opening(path, mode, *a, **k)
    )
    monkeypatch.setattr(Path, "replace", lambda path, target: check(target) or replacing(path, target))
    return held


def test_new_rows_wait_until_the_file_is_closed(tmp_path, excel, monkeypatch, capsys):
    (path := tmp_path / "grid.csv").write_text("old ")
    excel.add(path.name)
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: excel.clear()))
    files.append(path, "new")
    assert path.read_text() == "old new" and "Close it there" in capsys.readouterr().err
    excel.add("absent.csv")  # a file that cannot be made is held by nobody, and waiting would not help
    with pytest.raises(PermissionError):
        files.append(tmp_path / "absent.csv", "new")
