# Every target sets up what it needs in .venv. Pass options with ARGS, as in: make table3 ARGS="--jobs 1"
BIN := .venv/bin
# PINNED=1 installs the exact versions that made results/reference. They stay for later commands.
CONSTRAINTS := results/reference/constraints.txt
PIN := $(filter-out 0,$(PINNED))
INSTALL := $(BIN)/python -m pip install --quiet --prefer-binary $(if $(PIN),--constraint $(CONSTRAINTS) )--editable
CYCDR := $(BIN)/cycdr
# The tests run on every core. ARGS="-n 0" runs them in one process, as a debugger needs.
PYTEST := $(BIN)/pytest -n auto --dist worksteal
TABLES := table1 table2 table3 table4
GRIDS := $(TABLES) quick methods sudoku
# OUT=DIR replaces the default folder, results/<machine>.
DIR = $(if $(OUT),"$(OUT)")
RUN = $(CYCDR) run $(if $(OUT),--out $(DIR)) $(ARGS)

.PHONY: tables ellipsoids $(GRIDS) report verify compare figures standalone check test lint bench reference
.NOTPARALLEL:

tables: .venv/base
	$(RUN) $(TABLES:%=configs/%.yaml)
	$(CYCDR) verify $(DIR)

ellipsoids: .venv/base
	$(RUN) configs/$@.yaml
	$(CYCDR) verify $(DIR)

$(GRIDS): .venv/base
	$(RUN) configs/$@.yaml

report verify: .venv/base
	$(CYCDR) $@ $(DIR)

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
	cp $(addprefix build/reference/,*.csv *.manifest.json *.md $(TABLES:=.tex) constraints.txt) results/reference

# PYTHON=... makes .venv anew if another interpreter made it.
WHICH := -c 'import sys; print(sys.base_prefix, sys.version)'
ifdef PYTHON
ifneq ($(shell $(PYTHON) $(WHICH)),$(shell $(BIN)/python $(WHICH) 2>/dev/null))
.PHONY: $(BIN)/pip
endif
endif

# A .venv holds absolute paths, so it is made anew in a clone that was copied or moved, by the interpreter that made it.
# Each of its scripts names its own Python, after "#!", a space or a quote.
MOVED := $(shell test -f $(BIN)/pip && own="$$(cd .venv && pwd -P)/bin/python" && \
	! grep -qF -e "!$$own" -e " $$own" -e "\"$$own" $(BIN)/pip && echo yes)
ifdef MOVED
.PHONY: $(BIN)/pip
PYTHON ?= $(shell last="$$(sed -n 's/^executable = //p' .venv/pyvenv.cfg)"; test -x "$$last" && echo "'$$last'" || echo python3)
endif
PYTHON ?= python3

$(BIN)/pip:
	$(if $(MOVED),@echo ".venv was set up in another folder: setting it up again")
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cycdr needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv --clear .venv

ifneq ($(PIN),)
.PHONY: .venv/base
endif

# mypy and Pyright cannot follow setuptools' package-dir, so they read the package through links.
.venv/base: pyproject.toml $(BIN)/pip
	$(INSTALL) .
	@mkdir -p .venv/links/cycdr
	@for part in solvers benchmarks configs; do ln -sfn ../../../$$part .venv/links/cycdr/$$part; done
	touch $@

.venv/dev .venv/bench: .venv/base
	$(INSTALL) ".[$(@F)]"
	touch $@
