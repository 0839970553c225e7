"""The progress line, on a clock of the test's own."""

import pytest

from cycdr.benchmarks.run.progress import Progress, Wait


@pytest.fixture
def todo(study):
    """On NumPy the work of a task is in proportion to N, so these two hold a tenth and nine tenths of it."""
    return sorted(
        study.tasks(n=3, N=[1, 9], methods="cycP", trials=1, engine="numpy"),
        key=lambda task: task.jobs[0].trials[0].sets,
    )


def last_line(todo, capsys, *, seconds, workers=1):
    """The line after the first task, which took a worker `seconds`."""
    progress = Progress(todo, workers=workers, oldest_batch=list, is_compiling=bool)
    progress.finish(todo[:1], seconds)
    progress.close()
    return capsys.readouterr().err.rpartition("\r")[2]


def test_the_line_counts_trials_but_its_share_and_time_left_go_by_work(todo, capsys):
    line = last_line(todo, capsys, seconds=20)
    assert line.startswith(" 10% ") and "1/2 trials" in line and line.endswith(", 03:00 left]\n")
    assert last_line(todo, capsys, seconds=20, workers=3).endswith(", 01:00 left]\n")


def test_a_moment_of_work_gives_no_estimate(todo, capsys):
    assert last_line(todo, capsys, seconds=0.1).endswith(", ? left]\n")


def test_compiling_is_named_and_is_no_part_of_the_wait_for_a_trial(todo):
    wait = Wait()
    assert [wait.remark(todo, now, compiling=True) for now in (0, 20)] == ["compiling code"] * 2
    assert wait.remark(todo, 29) == ""
    assert wait.remark(todo, 31).startswith("waiting for cycP")


def test_a_trial_is_unusually_long_only_beside_those_that_finished(todo):
    wait, a, b = Wait(), todo[:1], todo[1:]
    looks = [(a, 0), (a, 9), (a, 11), (b, 12), (b, 47), (b, 49)]
    named = [f"waiting for cycP (sphere, n=3, N={N}, trial 0)" for N in (1, 9)]
    assert [wait.remark(*look) for look in looks] == ["", "", named[0], "", "", named[1]]


def test_no_single_trial_is_blamed_for_a_long_batch(todo):
    wait = Wait()
    wait.remark(todo, 0)
    assert wait.remark(todo, 11) == "waiting for cycP (sphere, n=3, N=1, trial 0) and 1 more in its batch"
