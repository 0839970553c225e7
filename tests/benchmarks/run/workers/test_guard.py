"""What the parent knows of a child that it kills."""

import pytest

from cycdr.benchmarks.run.workers import guard

HANG = """
import time

def hang(heartbeat):
    heartbeat(100, 30)
    time.sleep(999)
"""


@pytest.mark.slow
def test_a_killed_call_has_the_times_of_its_last_heartbeat_and_of_its_hang(tmp_path, monkeypatch):
    (tmp_path / "hanging.py").write_text(HANG)
    monkeypatch.syspath_prepend(tmp_path)
    guard._child().kill()  # the next child has the new path
    from hanging import hang

    with pytest.raises(guard.HeartbeatTimeout) as killed:
        guard.call(hang, limit=100.5)
    assert killed.value.seconds > 100.5
    assert killed.value.cpu_seconds == pytest.approx(30, abs=0.1)
