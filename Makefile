# Every target first builds .venv from the pinned requirements.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SNAKEMAKE := $(BIN)/python -m snakemake

.PHONY: all quick verify reference causes test lint bench setup pins clean

all: $(READY) ## Every table and figure, and the report
	$(SNAKEMAKE) --cores all

quick: $(READY) ## Every rule on small crops
	$(SNAKEMAKE) --cores all --configfile configs/quick.yaml

verify reference causes: $(READY) ## The Snakemake rules of these names
	$(SNAKEMAKE) $@ --cores all

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	DENOISEBENCH_OFFLINE=1 $(SNAKEMAKE) --lint

bench: $(READY) ## Our kernels beside their peers
	$(BIN)/python -m benchmarks.kernels

setup: $(READY)

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.txt uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.txt -e .
	$(BIN)/python -m compileall -q src
	touch $@

pins: $(READY) ## Refresh requirements.txt from pyproject.toml
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate pyproject.toml -o requirements.txt

clean: ## Remove generated results; the committed reference stays
	find results figures -mindepth 1 -maxdepth 1 ! -name reference -exec rm -rf {} +
