"""The names in a results folder."""

from pathlib import Path

MANIFEST = ".manifest.json"
PAGE, VERIFICATION, WRAPPER = "index.html", "verify.md", "all-tables.tex"
ARCHIVE, CURVES, PLOTS = "archive", "curves", "plots"
LOCK, CLAIM, STAMPS = ".cycdr-lock", ".cycdr-claim", ".cycdr-reports"
RESERVED_NAMES = {Path(VERIFICATION).stem, Path(WRAPPER).stem}
