"""The names in a results folder."""

from pathlib import Path

MANIFEST = ".manifest.json"
PAGE, VERIFICATION, WRAPPER = "index.html", "verify.md", "all-tables.tex"
ARCHIVE, CURVES, PLOTS = "archive", "curves", "plots"
AGREEMENT = "agreement"  # the one plot that belongs to no grid
PLOT_KINDS = ("curves", "profile", "sweep", "scaling", "dimension", "map")  # how the names of plots end
TABLES, TABLE_KINDS = "tables", ("summary", "cells", "sweep")  # the folder of bare tabulars, and how their names end
LOCK, CLAIM, STAMPS = ".cycdr-lock", ".cycdr-claim", ".cycdr-reports"
RESERVED_NAMES = {Path(VERIFICATION).stem, Path(WRAPPER).stem}
