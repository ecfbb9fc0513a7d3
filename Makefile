# Each target first installs what it needs into .venv, at the pinned versions.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
# Snakemake, with a progress bar on a terminal.
SNAKEMAKE := $(BIN)/python -P -m denoisebench.cli.launch

.PHONY: all install quick verify reference causes test lint docs bench setup pins clean

all: $(READY) ## Every table and figure, and the report
	$(SNAKEMAKE)

install: $(READY) ## Only build .venv

quick: $(READY) ## All filters on small crops
	$(SNAKEMAKE) --configfile configs/quick.yaml

verify reference causes: $(READY) ## The Snakemake rules of these names
	$(SNAKEMAKE) $@

test: $(READY)-test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: $(READY)-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	DENOISEBENCH_OFFLINE=1 $(BIN)/python -P -m snakemake --lint

docs: $(READY)-docs ## The manual as a site, in site/; a warning or a broken link fails it
	rm -rf site
	$(BIN)/python -P -m sphinx --quiet --fail-on-warning --conf-dir docs . site
	@echo "Open site/index.html"

bench: $(READY)-bench ## Our kernels beside their peers
	$(BIN)/python -m benchmarks.kernels

setup: $(READY)-test $(READY)-lint $(READY)-docs $(READY)-bench ## All that a developer needs

$(BIN)/uv:
	$(PYTHON) -I -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -I -c 'import sys; sys.exit(sys.platform == "win32" and "On Windows, run make inside WSL (wsl --install)")'
	$(PYTHON) -I -m venv --clear .venv
	$(BIN)/python -P -m pip install --quiet --constraint requirements-dev.txt uv

$(READY): requirements.txt pyproject.toml | $(BIN)/uv
	$(INSTALL) -r requirements.txt -e .
	$(BIN)/python -I -m compileall -q src
	touch $@

$(READY)-%: requirements-dev.txt $(READY)
	$(INSTALL) --constraint requirements-dev.txt -r pyproject.toml --extra $*
	touch $@

pins: | $(BIN)/uv ## Refresh the requirements files from pyproject.toml
	$(COMPILE) --all-extras -o requirements-dev.txt
	$(COMPILE) --constraint requirements-dev.txt -o requirements.txt

clean: ## Remove generated results; the committed reference stays
	find results figures -mindepth 1 -maxdepth 1 ! -name reference -exec rm -rf {} +
