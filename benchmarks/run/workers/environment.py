"""The environment variables of a process that solves, so that a solve costs the same on a cluster and locally."""

import os
import sys

# What joblib gives a local worker under inner_max_num_threads=1. A test compares the two.
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


def for_child() -> dict[str, str]:
    """This process's variables, with the settings of a local worker and without those that Dask added."""
    environment = dict(os.environ)
    for name in _added_by_dask():
        environment.pop(name, None)
    environment.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    environment["PYTHONHASHSEED"] = "0"
    return environment


def _added_by_dask() -> list[str]:
    """The variables that Dask's nanny sets for every worker, if this is one. Those that a user added are not listed.

    Among them is MALLOC_TRIM_THRESHOLD_, which makes each large temporary array fault its pages in again.
    """
    if "distributed" not in sys.modules:
        return []
    from dask import config

    defaults = config.merge(*config.defaults)
    names = []
    for key in ("distributed.nanny.pre-spawn-environ", "distributed.nanny.environ"):
        configured = config.get(key, {})
        for name in config.get(key, {}, config=defaults):
            if os.environ.get(name) == str(configured.get(name)):  # a value that was exported wins over the nanny's
                names.append(name)
    return names
