# Each target first installs what it needs into .venv, at the pinned versions.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
# Snakemake, with a progress bar on a terminal.
SNAKEMAKE := $(BIN)/python -m denoisebench.cli.launch

.PHONY: all quick verify reference causes test lint bench setup pins clean

all: $(READY) ## Every table and figure, and the report
	$(SNAKEMAKE) --cores all

quick: $(READY) ## All filters on small crops
	$(SNAKEMAKE) --cores all --configfile configs/quick.yaml

verify reference causes: $(READY) ## The Snakemake rules of these names
	$(SNAKEMAKE) $@ --cores all

test: $(READY)-test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: $(READY)-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	DENOISEBENCH_OFFLINE=1 $(BIN)/python -m snakemake --lint

bench: $(READY)-bench ## Our kernels beside their peers
	$(BIN)/python -m benchmarks.kernels

setup: $(READY)-test $(READY)-lint $(READY)-bench ## All that a developer needs

$(BIN)/uv:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -c 'import sys; sys.exit(sys.platform == "win32" and "On Windows, run make inside WSL (wsl --install)")'
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --constraint requirements-dev.txt uv

$(READY): requirements.txt pyproject.toml | $(BIN)/uv
	$(INSTALL) -r requirements.txt -e .
	$(BIN)/python -m compileall -q src
	touch $@

$(READY)-%: requirements-dev.txt $(READY)
	$(INSTALL) --constraint requirements-dev.txt -r pyproject.toml --extra $*
	touch $@

pins: | $(BIN)/uv ## Refresh the requirements files from pyproject.toml
	$(COMPILE) --all-extras -o requirements-dev.txt
	$(COMPILE) --constraint requirements-dev.txt -o requirements.txt

clean: ## Remove generated results; the committed reference stays
	find results figures -mindepth 1 -maxdepth 1 ! -name reference -exec rm -rf {} +
