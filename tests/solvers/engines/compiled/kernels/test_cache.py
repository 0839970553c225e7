"""No state of the kernel cache may change a result."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cycdr.solvers

pytestmark = pytest.mark.slow  # each test starts several interpreters

# Two signatures of one small kernel, whose results tell which code ran.
PROBE = """
from .jit import kernel
from .helper import factor

@kernel
def probe(x, skew):
    return factor() * x if skew is None else -x
"""
HELPER = "from .jit import inline\n@inline\ndef factor(): return 2.0"
CALL = """
from twin.engines.compiled.kernels.probe import probe
print(probe(1.0, None), probe(1.0, True), len(probe.stats.cache_hits))
"""


@pytest.fixture
def probe(tmp_path):
    """Runs the probe in a private copy of the library, and gives its two results and the hits in the cache."""
    shutil.copytree(Path(cycdr.solvers.__file__).parent, tmp_path / "twin", ignore=shutil.ignore_patterns("__pyc*"))
    (tmp_path / "twin/engines/compiled/kernels/probe.py").write_text(PROBE)
    (tmp_path / "twin/engines/compiled/kernels/helper.py").write_text(HELPER)

    def run(first="", **variables):
        env = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
        printed = subprocess.check_output([sys.executable, "-c", f"{first}\n{CALL}"], cwd=tmp_path, env=env)
        return [float(word) for word in printed.split()]

    return run


def test_a_damaged_entry_is_a_miss_and_is_mended(probe, tmp_path):
    assert probe() == [2, -1, 0]
    files = sorted(tmp_path.rglob("*.nbc"))
    a, b = (path.read_bytes() for path in files)
    for contents in [(b, a), (b"", a[:-9]), (a[:900] + bytes([a[900] ^ 1]) + a[901:], b + b"\0")]:
        for path, content in zip(files, contents, strict=True):
            path.write_bytes(content)
        assert probe() == [2, -1, 0]
    assert probe() == [2, -1, 2]


def test_another_compiler_or_an_edit_to_a_callee_is_a_miss(probe, tmp_path):
    probe()
    assert probe("import numba; numba.__version__ += '.1'") == [2, -1, 0]
    assert probe(NUMBA_OPT="0") == [2, -1, 0]
    (tmp_path / "twin/engines/compiled/kernels/helper.py").write_text(HELPER.replace("2.0", "30.0"))
    assert probe() == [30, -1, 0]


def test_kernels_run_where_no_cache_can_be_written(probe, tmp_path):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))"
    assert probe(full_disk, PYTHONDONTWRITEBYTECODE="1") == [2, -1, 0]
    blocked = tmp_path / "twin/engines/compiled/kernels/__pycache__"
    blocked.rmdir()  # so the failed writes left nothing
    blocked.touch()  # a file in the folder's place stops root too
    assert probe(HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == [2, -1, 0]
    assert not list(tmp_path.rglob("*.nbc"))


def test_kernels_compiled_under_a_config_file_are_not_served_without_it(probe, tmp_path):
    config = tmp_path / ".numba_config.yaml"
    config.write_text('opt: "0"')
    assert [probe(), probe()] == [[2, -1, 0], [2, -1, 2]]
    config.unlink()
    assert probe() == [2, -1, 0]


def test_a_setting_that_changes_after_the_import_is_in_the_key(probe):
    probe("import os, twin.engines.compiled.kernels.probe; os.environ['NUMBA_OPT'] = '0'")
    assert probe() == [2, -1, 0]


def test_a_worker_with_fewer_threads_finds_the_same_kernels(probe):
    probe(NUMBA_NUM_THREADS="2")
    assert probe(NUMBA_NUM_THREADS="1") == [2, -1, 2]


# numba uses these names itself, so the private copy of the library asks for one that numba does not have.
@pytest.mark.parametrize("name", ["import FunctionCache", "import dumps", "_impl.reduce", '"_cache', "_nrt"])
def test_a_private_name_that_numba_drops_costs_a_warning_and_no_result(probe, tmp_path, capfd, name):
    for file in ("cache.py", "jit.py"):
        path = tmp_path / "twin/engines/compiled/kernels" / file
        path.write_text(path.read_text().replace(name, f"{name}_gone"))
    assert probe() == [2, -1, 0]
    warning = "lacks the option _nrt_gone" if name == "_nrt" else "disk cache does not work"
    assert capfd.readouterr().err.count(warning) == 1
