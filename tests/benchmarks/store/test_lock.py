import errno
import os
import subprocess
import sys

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.store.lock import locked


@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def test_without_flock_a_claim_keeps_others_out_until_its_process_ends_or_it_lapses(tmp_path, monkeypatch, code):
    def refuse(*args):
        raise OSError(getattr(errno, code), code)

    def enter():
        with locked(tmp_path):
            assert claim.read_text().endswith(f" {os.getpid()}")

    monkeypatch.setattr("fcntl.flock", refuse)
    claim = tmp_path / ".cycdr-claim"
    with locked(tmp_path):
        with pytest.raises(UserError, match="another run is using"):
            enter()
        host = claim.read_text().split()[0]
    ended = subprocess.Popen([sys.executable, "-c", ""])
    ended.wait()
    claim.write_text(f"{host} {ended.pid}")
    enter()
    claim.write_text(f"elsewhere {ended.pid}")
    with pytest.raises(UserError, match="another run is using"):
        enter()
    os.utime(claim, (0, 0))
    enter()
    assert not claim.exists()
