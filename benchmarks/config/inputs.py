"""A problem's `files`: finding them, naming them and reading them."""

import glob
import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ..core.errors import notice
from ..core.fingerprint import digest
from ..core.text import UNREADABLE, decode, reading_order
from ..problems.mps.problem import Survey

_NOT_TEXT = re.compile(rb"[\x00-\x08\x0e-\x1f]")  # control characters other than white space


@dataclass
class Inputs:
    """The fields of a `ProblemSpec` that come from its files. All the values of a sweep share them."""

    files: dict[str, str] = field(default_factory=dict)
    contents: dict[str, tuple[str, bytes]] = field(default_factory=dict)
    split: bool = False
    largest: tuple[int, int] = (0, 0)
    entries: int = 0


def read_files(paths: list[Path], survey: Callable[[bytes], Survey] | None) -> Inputs:
    """Make a cell of each file. A built-in problem checks each file with its `survey`."""
    inputs = Inputs()

    def read(name: str, path: Path) -> None:
        content = _content(path)
        inputs.files[name] = _file_digest(content)
        inputs.contents[name] = str(path.absolute()), content
        if survey:
            try:
                found = survey(content)
            except ValueError as error:
                raise ValueError(f"{path}: {error}") from None
            for text in found.notices:
                notice(f"{path}: {text}")
            inputs.largest = max(inputs.largest, (found.n, found.N), key=lambda size: size[0] * size[1])
            inputs.entries = max(inputs.entries, found.entries)

    _read_all(paths, read)
    return inputs


def _file_digest(content: bytes) -> str:
    """A digest of a file. In a text file, CRLF counts as LF, as Git and editors change one into the other."""
    if b"\r\n" in content and not _NOT_TEXT.search(content):
        content = content.replace(b"\r\n", b"\n")
    return digest(hashlib.sha256(content).hexdigest())


def read_lines(paths: list[Path]) -> Inputs:
    """Make a cell of each line that is not blank or a comment.

    A line's digest leaves its number out, so a line that moves keeps its instance and its rows. A repeated line is a
    further sample, with random numbers of its own.
    """
    inputs = Inputs(split=True)

    def read(name: str, path: Path) -> None:
        seen: Counter[str] = Counter()
        for number, marked in enumerate(decode(_content(path)).split("\n"), 1):
            line = marked.removeprefix("\ufeff")  # files that were joined keep their byte-order marks
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            if UNREADABLE in line or "\0" in line:
                raise ValueError(f"{path}:{number} is not text in a known encoding: save the file as UTF-8")
            inputs.files[f"{name}:{number}"] = digest(path.name, line, seen[line])
            inputs.contents[f"{name}:{number}"] = str(path), line.encode()
            seen[line] += 1
        if not seen:
            raise ValueError(f"{path} has only blank lines and comments")

    _read_all(paths, read)
    return inputs


def _read_all(paths: list[Path], read: Callable[[str, Path], None]) -> None:
    """Call read(name, path) for each file. One error lists all the files that it refused."""
    refusals = []
    for name, path in _by_name(paths).items():
        try:
            read(name, path)
        except ValueError as error:
            refusals.append(str(error))
    if refusals:
        heading = [f"{len(refusals)} files are refused:"] if len(refusals) > 1 else []
        raise ValueError("\n  ".join(heading + refusals))


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def matching_files(pattern: str, folder: Path) -> list[Path]:
    """The files that match a path or a glob."""
    pattern = os.path.expanduser(pattern)
    if (folder / pattern).is_file():
        return [folder / pattern]

    def expanded(part: str | Path) -> list[Path]:
        return [folder / name for name in glob.glob(str(part), root_dir=folder, recursive=True)]

    found = expanded(pattern)
    # A folder in the pattern may be a dangling link too.
    for path in sorted({*found, *(path for part in Path(pattern).parents for path in expanded(part))}):
        if path.is_symlink() and not os.path.exists(os.path.realpath(path)):
            notice(f"{path} is left out: it is a link to {path.readlink()}, which does not exist")
    if paths := [path for path in found if path.is_file()]:
        return paths
    raise ValueError(f"no file matches {pattern!r}. A pattern is relative to the folder of the config")


def _one_path_per_file(paths: list[Path]) -> list[Path]:
    """One path for each file: the path with the fewest links in it. A new link then changes no name."""
    kept: dict[Path, Path] = {}
    for path in sorted(paths, key=lambda path: (sum(map(Path.is_symlink, (path, *path.parents))), path)):
        kept.setdefault(path.resolve(), path)
    if again := [path for path in paths if os.path.abspath(path) != os.path.abspath(kept[path.resolve()])]:
        example = min(again)
        notice(f"a file that is also reached through a link counts once: {example} is {kept[example.resolve()]}")
    return list(kept.values())


def _by_name(paths: list[Path]) -> dict[str, Path]:
    """The files by name. A file's name is the shortest ending of its path that tells it from the other files."""
    named: dict[str, Path] = {}
    left = {path: Path(os.path.abspath(path)).parts for path in _one_path_per_file(paths)}
    for depth in range(1, max(map(len, left.values()), default=0) + 1):
        endings = {path: "/".join(parts[-depth:]) for path, parts in left.items()}
        uses = Counter(endings.values())
        named |= {ending: path for path, ending in endings.items() if uses[ending] == 1}
        left = {path: parts for path, parts in left.items() if uses[endings[path]] > 1}
    if left:  # link/../a and a
        raise ValueError(f"{' and '.join(map(str, left))} would get one name: write their paths without `..`")
    for name in named:
        if not name.isprintable() or name != name.strip():
            raise ValueError(f"the file name {name!r} has a control character, or a space at an end: rename the file")
    return {name: named[name] for name in sorted(named, key=reading_order)}
