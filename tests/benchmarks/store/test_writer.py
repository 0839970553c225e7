"""A grid's files when a run is interrupted between two writes."""

import pytest

from cycdr.benchmarks.store import writer

KEYS = {"n": 6, "N": 2, "trials": 2, "engine": "numpy", "methods": "cycP", "curves": True}


@pytest.mark.parametrize("written", [0, 1, 2, 3])
def test_a_first_run_that_is_interrupted_between_two_files_can_be_resumed(study, monkeypatch, written):
    write_atomic = writer.write_atomic
    paths = []

    def write_a_few(path, *args, **options):
        if len(paths) == written:
            raise KeyboardInterrupt
        paths.append(path)
        write_atomic(path, *args, **options)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(writer, "write_atomic", write_a_few)
        study.update(**KEYS)
    assert study.update(**KEYS) == (2, 0)
    assert [row["status"] for row in study.rows()] == ["converged"] * 2
