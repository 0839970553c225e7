"""`cycdr init`: a study to start from."""

import re
import shlex
from collections.abc import Sequence
from importlib import resources
from pathlib import Path, PurePath, PureWindowsPath

from ..core.errors import UserError
from ..core.files import write_atomic

_SHIPPED = {"study.yaml": "example.yaml", "my_method.py": "my_method.py", "my_problem.py": "my_problem.py"}


def write_study(folder: Path) -> list[str]:
    """Write the study's files into `folder`, and return their names."""
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file, not a folder: choose another name")
    if taken := [name for name in _SHIPPED if (folder / name).exists()]:
        raise UserError(f"{folder} already has {', '.join(taken)}, so nothing was written: choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name, source in _SHIPPED.items():
        write_atomic(folder / name, (resources.files("cycdr.configs") / source).read_bytes())
    return list(_SHIPPED)


def next_command(folder: PurePath, program: Sequence[str] = ("cycdr",)) -> str:
    """The command that runs the study. Every such study has the same name, so each gets its own results folder."""
    words = [*program, "run", str(folder / "study.yaml"), "--out", str(folder / "results")]
    if not isinstance(folder, PureWindowsPath):
        return shlex.join(words)
    # cmd.exe knows only double quotes, and subprocess.list2cmdline would leave an & or a ^ outside them.
    return " ".join(word if re.fullmatch(r"[\w\\.:-]+", word) else f'"{word}"' for word in words)
