import subprocess
import sys

import pytest


@pytest.mark.slow
def test_a_worker_ends_with_its_parent_though_getppid_never_changes():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        code = f"import os; from cycdr.benchmarks.run.workers.lifetime import serve; os.getppid = lambda: {parent.pid}"
        code += f"; serve({parent.pid}); print(flush=True); import time; time.sleep(60)"
        with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as worker:
            assert worker.stdout.readline() and worker.poll() is None
            parent.kill()
            assert worker.wait() == 1
