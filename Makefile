BIN := .venv/bin
CORES ?= all

.PHONY: install demo study test lint format test-slurm bench league schema pins

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	python3 -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt --editable '.[workflow,lightgbm,dev]'
	touch $@

demo: install
	$(BIN)/snakemake --cores $(CORES) --configfile config/demo.yaml
	@echo "Open results/demo_real/report.html and results/demo_synthetic/report.html"

study: install
	$(BIN)/snakemake --cores $(CORES)

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: install
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

test-slurm: install
	bash tests/workflow/slurm.sh

bench: install
	$(BIN)/python benchmarks/training.py
	$(BIN)/python benchmarks/scaling.py

league: install .venv-peers/installed
	$(BIN)/python benchmarks/league.py

.venv-peers/installed: benchmarks/peers-requirements.txt
	python3 -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	touch $@

# After a change to the settings: the workflow's schema and the tables of config/README.md.
schema: install
	$(BIN)/python -m horizonband.study.schema

# After a change to the environment.
pins:
	$(BIN)/pip list --format freeze --exclude horizonband --exclude pip > requirements.txt
