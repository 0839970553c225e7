"""A disk cache for kernels, in which anything doubtful is a miss.

numba's own keeps an index beside numbered files, and trusts both. A failed write or two writers at once can leave one
signature's code under another's number. Here an entry is one file, named after all that decides its machine code and
sealed with a digest of that and of its contents.
"""

import contextlib
import hashlib
import pickle
import sys
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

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


class SealedCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        path, key = self._entry(sig, target_context.codegen())
        with contextlib.suppress(Exception):
            content = path.read_bytes()
            seal, payload = content[:32], content[32:]
            if seal == _seal(key, payload):
                return self._impl.rebuild(target_context, pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Write an entry if possible. A full disk costs the next process a compilation, but never a result."""
        path, key = self._entry(sig, data.codegen)
        payload = dumps(self._impl.reduce(data))
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(_seal(key, payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _entry(self, sig: Any, codegen: Any) -> tuple[Path, bytes]:
        name = self._py_func.__name__
        key = repr((self._py_func.__module__, name, str(sig), codegen.magic_tuple(), _TOOLCHAIN, _settings())).encode()
        return Path(self.cache_path, f"{name}-{hashlib.sha256(key).hexdigest()[:24]}.nbc"), key


def _seal(key: bytes, payload: bytes) -> bytes:
    return hashlib.sha256(key + payload).digest()
