"""The names in a results folder."""

from pathlib import Path

MANIFEST = ".manifest.json"
PAGE, VERIFICATION, WRAPPER = "index.html", "verify.md", "all-tables.tex"
ARCHIVE, CURVES, PLOTS = "archive", "curves", "plots"
AGREEMENT = "agreement"  # the one plot that belongs to no grid
PLOT_KINDS = ("curves", "profile", "sweep", "scaling", "dimension", "map")  # how the names of plots end
TABLES, TABLE_KINDS = "tables", ("summary", "cells", "sweep")  # the folder of bare tabulars, and how their names end
VERIFICATION_FLOATS = "verify.tex"
VERIFICATION_TABULARS = {  # by the names of their tables
    name: f"{TABLES}/verify/{name}.tex"
    for name in ("agreement", "claims", "table1", "table2", "table3", "table4", "setup")
}
LOCK, CLAIM, STAMPS = ".cycdr-lock", ".cycdr-claim", ".cycdr-reports"
RESERVED_NAMES = {Path(VERIFICATION).stem, Path(WRAPPER).stem}
