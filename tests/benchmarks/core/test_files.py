from types import SimpleNamespace

import pytest

from cycdr.benchmarks.core import files


def test_new_rows_wait_until_the_file_is_closed(tmp_path, excel, monkeypatch, capsys):
    (path := tmp_path / "grid.csv").write_text("old ")
    excel.add(path.name)
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: excel.clear()))
    files.append(path, "new")
    assert path.read_text() == "old new" and "Close it there" in capsys.readouterr().err
    excel.add("absent.csv")  # a file that cannot be made is held by nobody, and waiting would not help
    with pytest.raises(PermissionError):
        files.append(tmp_path / "absent.csv", "new")
