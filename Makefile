# Every target sets up what it needs in .venv. Pass options with ARGS, as in: make table3 ARGS="--jobs 1"
BIN := .venv/bin
# PINNED=1 installs the exact versions that made results/reference. They stay for later commands.
CONSTRAINTS := results/reference/constraints.txt
CYCDR := $(BIN)/cycdr
# The tests run on every core. ARGS="-n 0" runs them in one process, as a debugger needs.
PYTEST := $(BIN)/pytest -n auto --dist worksteal
TABLES := table1 table2 table3 table4
GRIDS := $(TABLES) quick methods sudoku
# OUT=DIR replaces the default folder, results/<machine>.
DIR = $(if $(OUT),"$(OUT)")
OPTIONS = $(if $(OUT),--out $(DIR)) $(ARGS)
RUN = $(CYCDR) run $(OPTIONS)
# The folder that RUN writes. ARGS can choose it too, as with --machine.
RESULTS = "$(shell $(BIN)/python scripts/results_folder.py $(OPTIONS))"
VERIFY = $(if $(filter --dry-run,$(ARGS)),,$(CYCDR) verify $(RESULTS))

.PHONY: tables ellipsoids $(GRIDS) report verify compare figures standalone check test lint bench reference
.NOTPARALLEL:

tables: .venv/base
	$(RUN) $(TABLES:%=configs/%.yaml)
	$(VERIFY)

ellipsoids: .venv/base
	$(RUN) configs/$@.yaml
	$(VERIFY)

$(GRIDS): .venv/base
	$(RUN) configs/$@.yaml

report verify: .venv/base
	$(CYCDR) $@ $(RESULTS)

compare: .venv/base
	$(CYCDR) compare results/reference $(DIR) $(ARGS)

figures: .venv/base
	$(CYCDR) figures $(if $(OUT),--out $(DIR))

standalone: .venv/base
	$(BIN)/python scripts/standalone.py $(ARGS)

check: lint
	$(PYTEST) -m "not slow" $(ARGS)

test: .venv/dev
	$(PYTEST) $(ARGS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p cycdr
	$(BIN)/mypy scripts

bench: .venv/bench
	$(BIN)/python scripts/bench.py $(ARGS)

# For maintainers: replaces the committed run with one from this machine. Its other reports stay in build/reference.
reference: .venv/base
	rm -rf build/reference
	$(CYCDR) run --out build/reference $(ARGS) $(TABLES)
	$(CYCDR) run --out build/reference $(ARGS) methods ellipsoids sudoku
	$(CYCDR) verify build/reference
	$(BIN)/python -c 'import platform as p; print("# For Python", p.python_version(), "on", p.system(), p.machine())' \
		> build/reference/constraints.txt
	$(BIN)/python -m pip list --format freeze --exclude cycdr --exclude pip --exclude setuptools \
		>> build/reference/constraints.txt
	rm -rf results/reference
	mkdir -p results/reference
	cp $(addprefix build/reference/,*.csv *.manifest.json *.md $(TABLES:=.tex) verify.tex constraints.txt) results/reference

# ---- The set-up of .venv, which may be a link, or an environment of your own ----

# Find out whether .venv can be used. An upgrade can remove its Python, or replace it by one that has no packages there.
CHECK_PACKAGES := -c 'import os, sysconfig; os.listdir(sysconfig.get_path("purelib"))'
IDENTIFY := -c 'import sys; print(sys.base_prefix, sys.version)'
ifneq ($(shell $(BIN)/python $(CHECK_PACKAGES) 2>/dev/null && echo works),works)
FAULT := has no Python that works
else ifeq ($(shell test -s .venv/base && ! test "$$(cat .venv/base)" -ef . && echo moved),moved)
FAULT := was set up for a clone in another folder
PYTHON ?= $(shell last="$$(sed -n 's/^executable = //p' .venv/pyvenv.cfg)"; test -x "$$last" && echo "'$$last'" || echo python3)
else ifdef PYTHON
ifneq ($(shell $(PYTHON) $(IDENTIFY)),$(shell $(BIN)/python $(IDENTIFY)))
FAULT := has another Python than the one that PYTHON names
endif
endif
PYTHON ?= python3

# If it cannot be used, make it anew. Only an environment with the file made-by-make is ever emptied.
ifdef FAULT
.PHONY: new-venv
.venv/base: new-venv
new-venv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cycdr needs Python 3.11 or later: make PYTHON=python3.11 ...")'
ifneq ($(wildcard .venv/made-by-make),)
	@echo ".venv $(FAULT): setting it up again"
else ifneq ($(shell ls -A .venv/ 2>/dev/null),)
	$(error .venv $(FAULT), and may hold packages of your own. Type `mv .venv .venv-old`, then run make again)
endif
	$(PYTHON) -m venv --clear "$$(readlink .venv || echo .venv)"
	@touch .venv/made-by-make
endif

INSTALL := $(BIN)/python -m pip install --quiet --no-user --prefer-binary
ifneq ($(filter-out 0,$(PINNED)),)
.PHONY: .venv/base
INSTALL += --only-binary :all: --constraint $(CONSTRAINTS)
OR_EXPLAIN := || { echo "The pinned versions have wheels for $$(sed -n 's/^. For //p' $(CONSTRAINTS)). \
	Choose that Python, as in PYTHON=python3.11, or leave out PINNED=1" >&2; exit 1; }
endif

# uv makes environments without pip. mypy and Pyright cannot follow setuptools' package-dir, so they get links.
# The file base names the clone that was installed.
.venv/base: pyproject.toml
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || $(BIN)/python -m ensurepip
	@echo "Installing cycdr into .venv"
	@$(INSTALL) --editable . $(OR_EXPLAIN)
	@mkdir -p .venv/links/cycdr
	@for part in solvers benchmarks configs; do ln -sfn "$$PWD/$$part" .venv/links/cycdr/$$part; done
	@pwd -P > $@

.venv/dev .venv/bench: .venv/base
	$(INSTALL) --editable ".[$(@F)]"
	@touch $@
