"""Print the folder that `cycdr run` writes if it is given these options. The Makefile verifies that folder."""

import argparse
from pathlib import Path

from cycdr.benchmarks.run.command import results_folder

parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False, add_help=False)
parser.add_argument("--out", type=Path)
parser.add_argument("--machine")
parser.add_argument("--scheduler")
options, _ = parser.parse_known_args()
print(results_folder(options.out, options.machine, on_cluster=options.scheduler is not None))
