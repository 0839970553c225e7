"""The harness behind the `cycdr` command. The names below are its whole Python interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import instance, load
    from .problems.instance import Instance
    from .reports.plots.curves import plot_curves
    from .reports.plots.profiles import plot_profile
    from .reports.plots.sweeps import plot_sweep
    from .reports.user_tables import make_table
    from .run.replay import replay

__all__ = ["Instance", "instance", "load", "make_table", "plot_curves", "plot_profile", "plot_sweep", "replay"]

_HOMES = {
    "Instance": ".problems.instance",
    "instance": ".api",
    "load": ".api",
    "make_table": ".reports.user_tables",
    "plot_curves": ".reports.plots.curves",
    "plot_profile": ".reports.plots.profiles",
    "plot_sweep": ".reports.plots.sweeps",
    "replay": ".run.replay",
}


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that the command starts without NumPy and a worker runs without pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)
