import os

import dask.config
import distributed  # noqa: F401  (it registers the nanny's defaults)

from cycdr.benchmarks.run.workers.environment import for_child

NANNY = "distributed.nanny.pre-spawn-environ"


def test_a_child_gets_none_of_the_nannys_own_variables(monkeypatch):
    monkeypatch.setattr(os, "environ", {"HOME": "/home"})
    local = for_child()
    os.environ.update({name: str(value) for name, value in dask.config.get(NANNY).items()}, PYTHONHASHSEED="6640")
    assert "MALLOC_TRIM_THRESHOLD_" in os.environ
    assert for_child() == local


def test_a_child_keeps_what_a_user_exported_or_told_the_nanny_to_set(monkeypatch):
    chosen = {"MALLOC_TRIM_THRESHOLD_": "1000000000", "LD_LIBRARY_PATH": "/opt/lib"}
    monkeypatch.setattr(os, "environ", chosen)
    with dask.config.set({NANNY: dask.config.get(NANNY) | {"LD_LIBRARY_PATH": "/opt/lib"}}):
        assert chosen.items() <= for_child().items()
