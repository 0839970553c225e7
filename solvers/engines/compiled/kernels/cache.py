"""A disk cache for kernels, in which anything doubtful is a miss.

numba's own keeps an index beside numbered files, and trusts both. A failed write or two writers at once can leave one
signature's code under another's number. Here an entry is one file, named after all that decides its machine code, and
it starts with a digest of that and of its contents.

All that this uses of numba is private. If any of it fails, the kernels run without a cache.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import uuid
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

_HERE = Path(__file__).parent
_IMPORTED = ("memory", "opcodes", "tape", "threads")  # by kernels, from the folder above
_SOURCES = [*sorted(_HERE.glob("[a-z]*.py")), *(_HERE.parent / f"{name}.py" for name in _IMPORTED)]
_HARMLESS = ("CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_DEFAULT_NUM_THREADS")


def _settings() -> str:
    """numba's options as they are now, whether the environment, a .numba_config.yaml or an assignment set them."""
    options = vars(numba.config)
    return repr({name: options[name] for name in sorted(options) if name.isupper() and name not in _HARMLESS})


# numba checks only a function's own file for edits, and not its callees'. Options such as OPT change the speed, and
# numba acts on some of them when it starts and on others when it compiles. So a key has the settings of both times.
_TOOLCHAIN = (
    hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest(),
    sys.version,
    numba.__version__,
    llvmlite.__version__,
    np.__version__,
    _settings(),
)


def attach_cache(dispatcher: Any, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Give numba's `dispatcher` for `function` a disk cache, if possible. `options` are those given to njit."""
    with _warning_on_failure():
        from numba.core.caching import FunctionCache

        class Cache(_SealedEntries, FunctionCache):
            identity = function.__module__, function.__name__, sorted(options.items())

        if not hasattr(dispatcher, "_cache"):
            raise AttributeError("a compiled function has no _cache")
        with contextlib.suppress(RuntimeError):  # no folder is writable
            dispatcher._cache = Cache(function)


class _SealedEntries:
    """The methods that replace those of numba's FunctionCache."""

    identity: tuple[str, str, Any]  # the kernel's module, name and options
    cache_path: str  # this and the next are FunctionCache's
    _impl: Any

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with _warning_on_failure(), contextlib.suppress(OSError):
            path, key = self._entry(sig, target_context.codegen())
            content = path.read_bytes()
            payload = content[32:]
            if content[:32] == _seal(key, payload):
                return self._impl.rebuild(target_context, pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Write an entry if possible. A full disk costs the next process a compilation, but never a result."""
        with _warning_on_failure(), contextlib.suppress(OSError):
            from numba.core.serialize import dumps

            path, key = self._entry(sig, data.codegen)
            payload = dumps(self._impl.reduce(data))
            draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
            try:
                draft.write_bytes(_seal(key, payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _entry(self, sig: Any, codegen: Any) -> tuple[Path, bytes]:
        """The file for this signature of the kernel, and the key from which it has its name."""
        key = repr((self.identity, str(sig), codegen.magic_tuple(), _TOOLCHAIN, _settings())).encode()
        name = self.identity[1]
        return Path(self.cache_path, f"{name}-{hashlib.sha256(key).hexdigest()[:24]}.nbc"), key


@contextlib.contextmanager
def _warning_on_failure() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        _warn_once(f"{type(error).__name__}: {error}")


@functools.cache
def _warn_once(cause: str) -> None:
    warnings.warn(
        f"cycdr's disk cache does not work with numba {numba.__version__}, so each process compiles anew ({cause})",
        stacklevel=1,
    )


def _seal(key: bytes, payload: bytes) -> bytes:
    return hashlib.sha256(key + payload).digest()
