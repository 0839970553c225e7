"""The machine and the software that a timing was made on. Nothing here names a host or a user."""

import contextlib
import functools
import hashlib
import os
import platform
import re
import subprocess
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

import psutil

from .errors import UserError


@dataclass(frozen=True)
class Machine:
    """Times may be mixed only between machines that compare equal."""

    name: str
    cpu: str
    cpus: int
    system: str
    memory_gb: int = field(compare=False)

    def __str__(self) -> str:
        return f"{self.name} ({self.hardware})"

    @property
    def hardware(self) -> str:
        return f"{self.cpu}, {self.cpus} CPUs, {self.system}"

    @property
    def tag(self) -> str:
        return hashlib.sha256(self.hardware.encode()).hexdigest()[:4]

    @property
    def folder(self) -> Path:
        """The default results folder. It avoids the names in RESERVED, such as results/reference."""
        slug = _slug(self.name)
        return Path("results", f"{slug}-machine" if slug in RESERVED else slug or self.tag)


RESERVED = ("reference", "cluster", "compare", "figures")


def this_machine(name: str | None = None) -> Machine:
    """This machine, called `name`, or $CYCDR_MACHINE, or after its hardware."""
    model, revision = _cpu()
    memory = round(psutil.virtual_memory().total / 2**30)
    facts = model + revision, os.cpu_count() or 1, f"{platform.system()} {platform.machine()}", memory
    name = (name or os.environ.get("CYCDR_MACHINE", "")).strip()
    if not name.isprintable():
        raise UserError(f"the machine name {name!r} has a control character: choose a plain name")
    short = _slug(re.sub(r"\((R|TM)\)|@.*|\b(CPU|Processor)\b", "", model))[:30].strip("-")
    return Machine(name or f"{short}-{Machine('', *facts).tag}", *facts)


@functools.cache
def software() -> dict[str, str]:
    packages = ("cycdr", "numpy", "numba", "llvmlite", "joblib")
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in packages}


def _slug(text: str) -> str:
    return re.sub(r"[\W_]+", "-", text.lower()).strip("-")


@functools.cache
def _cpu() -> tuple[str, str]:
    """The CPU's name, and its family and model: clouds give many generations the same name.

    py-cpuinfo would find these, but takes a second at every start.
    """
    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip(), ""
        info = dict(re.findall(r"^(.+?)[ \t]*: *(.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
        details = [f"{key} {info[key]}" for key in ("cpu family", "model", "CPU part") if key in info]
        name = " ".join(info.get("model name", platform.machine()).split())
        return name, "".join(f" {detail.removeprefix('cpu ')}" for detail in details)
    return platform.processor() or platform.machine(), ""
