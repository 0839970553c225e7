"""`python -m cycdr.benchmarks`: the `cycdr` command, for a Python whose scripts are not on PATH."""

import shutil
import sys

from .cli import main

if __name__ == "__main__":
    if not sys.flags.safe_path:
        # -m put the working folder first, where a user's random.py would replace the standard module.
        del sys.path[0]
    python = "python" if shutil.which("python") == sys.executable else sys.executable
    sys.exit(main(program=[python, "-m", "cycdr.benchmarks"]))
