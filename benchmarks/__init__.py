"""The harness behind the `cycdr` command. `instance` and `load` are its whole Python interface."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import instance, load

__all__ = ["instance", "load"]


def __getattr__(name: str) -> Any:
    """They need pandas, which the command must be able to start without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)
