"""Tiny trials travel to workers together."""

from cycdr.benchmarks.run.planning import batches


def listed(study, **keys):
    study.write("own.py", "def idle(sets, x0): ...")
    return study.tasks(n=3, N=2, **keys)


def methods(batch):
    return [[job.method.label for job in task.jobs] for task in batch]


def test_tasks_go_alone_until_they_are_known_to_be_quick(study):
    queue = batches.Queue(listed(study, methods=["own.py:idle", "cycP", "DR"], stop="gap", trials=9))
    first = [queue.take() for _ in range(3)]
    assert list(map(methods, first)) == [[["cycP"]], [["DR"]], [["idle"]]]
    for [task] in first:
        queue.learn(task, batches.SECONDS / 6.5)
    assert methods(queue.take()) == [["cycP", "DR"], ["idle"]] * 2  # a user's method gets an instance of its own
    queue.learn(first[0][0], 60)
    assert methods(queue.take()) == [["cycP"]]


def test_short_compiled_jobs_share_their_instance_from_the_start(study):
    assert methods(batches.Queue(listed(study)).take()) == [["cycDR", "DR"]]
    assert methods(batches.Queue(listed(study, max_iter=10**9)).take()) == [["cycDR"]]
    assert methods(batches.Queue(listed(study, timeout=9)).take()) == [["cycDR"]]
