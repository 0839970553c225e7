import subprocess


def test_a_worker_ends_with_its_parent_though_getppid_never_changes(project):
    parent = project.spawn("-c", "input()", program="python", stdin=subprocess.PIPE)
    code = f"import os; from cycdr.benchmarks.run.workers.lifetime import serve; os.getppid = lambda: {parent.pid}"
    code += f"; serve({parent.pid}); print(flush=True); import time; time.sleep(600)"
    worker = project.spawn("-c", code, program="python")
    worker.stdout.readline()
    assert worker.poll() is None
    parent.kill()
    assert worker.wait(timeout=60) == 1
