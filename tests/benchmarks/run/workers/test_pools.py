"""What the pools do when workers die, leave or grow. The Dask workers here are threads of this process."""

import logging
import os
import sys
import time
import warnings
from collections import Counter

import pytest
from distributed import Client
from joblib import delayed
from joblib.externals.loky import get_reusable_executor

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.run.workers import cluster, environment, guard
from cycdr.benchmarks.run.workers.pool import LocalPool

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def own_workers():
    """Later tests must not reuse these processes, which lack the command's environment."""
    yield
    get_reusable_executor(reuse=True).shutdown()


@pytest.fixture
def client():
    options = {
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.CRITICAL,
        "host": "127.0.0.1",
        "protocol": "tcp://",
    }
    with Client(processes=False, n_workers=2, threads_per_worker=1, set_as_default=False, **options) as client:
        yield client


def test_the_run_gives_up_when_its_last_worker_has_left(client, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKER_SECONDS", 1)
    results = cluster.ClusterPool(client, None).map(delayed(time.sleep)(0.1) for _ in range(50))
    next(results)
    client.cluster.scale(0)
    with pytest.raises(UserError, match="no workers for 1 s.*Finished rows are saved"):
        list(results)


def test_the_calls_that_were_under_way_at_a_death_give_their_results(client, tmp_path):
    def call(number):
        with (tmp_path / "log").open("a") as log:
            print(number, file=log)
        if number == 0:
            raise guard.Died
        time.sleep(0.02)
        return number

    calls, found = (delayed(call)(number) for number in range(999)), []
    with pytest.raises(guard.Died):
        found.extend(cluster.ClusterPool(client, 8).map(calls))
    assert Counter([0, *found]) == Counter(map(int, (tmp_path / "log").read_text().split()))
    assert len(found) >= 7 and next(calls)[1] == (len(found) + 1,)  # and no call was taken but not made


def test_a_worker_that_caches_320_mb_stays_and_causes_no_warning():
    def cache(number):
        if number >= 2 and not hasattr(sys, "table"):
            sys.table = b"x" * 320_000_000
        time.sleep(0.4)  # loky looks at the memory once a second
        if number >= 10:
            del sys.table
        return os.getpid()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(set(LocalPool(2).map(delayed(cache)(number) for number in range(12)))) <= 2
    assert not [warning for warning in caught if "leak" in str(warning.message)]


def test_without_lokys_private_limit_a_pool_works_and_gives_a_notice(monkeypatch, capsys):
    LocalPool(1)
    assert capsys.readouterr().err == ""
    monkeypatch.delattr("joblib.externals.loky.process_executor._MAX_MEMORY_LEAK_SIZE")
    assert list(LocalPool(1).map([delayed(abs)(-3)])) == [3]
    assert "notice: this version of joblib" in capsys.readouterr().err


def test_a_clusters_child_has_the_thread_limits_of_a_local_worker():
    [local] = LocalPool(1).map([delayed(lambda: dict(os.environ))()])
    limits = {name: value for name, value in local.items() if name.endswith("_THREADS")}
    assert "NUMEXPR_NUM_THREADS" in limits and limits.items() <= environment.for_child().items()
