BIN := .venv/bin
CORES ?= all
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: install demo study test test-old-pandas test-pretrained pretrained lint format test-slurm bench bank situations random-series scenarios planning league leaderboard pretrain schema pins

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	python3 -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt --editable '.[workflow,tensorflow,lightgbm,dev]'
	$(BIN)/python -m compileall -q src
	touch $@

demo: install
	$(BIN)/snakemake --cores $(CORES) --configfile config/demo.yaml
	@echo "Open results/demo_real/report.html and results/demo_synthetic/report.html"

study: install
	$(BIN)/snakemake --cores $(CORES)

test: install
	$(PYTEST)

# PyTorch is large, so only these targets install it.
.venv/pretrained: .venv/installed
	$(BIN)/pip install --quiet --constraint requirements.txt --editable '.[pretrained]'
	touch $@

test-pretrained: .venv/pretrained
	$(BIN)/pytest tests/pretrained

pretrained: .venv/pretrained
	$(BIN)/python benchmarks/pretrained.py

# The reading, state and API tests again, on the oldest pandas that is supported. statsforecast
# and fev need older libraries too, so their tests run here.
.venv/old-pandas/installed: .venv/installed Makefile
	$(BIN)/pip install --quiet --upgrade --no-deps --target .venv/old-pandas pandas==2.3.0 pytz \
		statsforecast==2.1.1 coreforecast==0.0.20 utilsforecast==0.2.17 fugue==0.9.9 triad==1.0.4 \
		adagio==0.2.6 tqdm fsspec==2026.2.0 fev==0.10.0 datasets==4.8.5 dill==0.4.1 httpx==0.29.0 \
		httpcore==1.0.9 huggingface_hub==1.33.0 multiprocess==0.70.19 xxhash==4.1.0 h11 anyio
	touch $@

test-old-pandas: .venv/old-pandas/installed
	PYTHONPATH=.venv/old-pandas $(PYTEST) -p no:huggingface_hub tests/reading tests/cli/test_nights.py \
		--ignore tests/reading/test_random_exports.py \
		tests/methods/test_state.py tests/api/test_forecaster.py tests/api/test_regressor.py \
		tests/parts/test_built_in.py tests/evaluation/test_points.py tests/evaluation/test_fev.py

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

bench: install .venv-peers/installed
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/training.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/page.py

# TABLES is a folder of cross-validation tables; benchmarks/bank.py says of what form.
bank: install
	$(BIN)/python benchmarks/bank.py $(TABLES)

situations: install
	$(BIN)/python benchmarks/situations.py

random-series: install
	$(BIN)/python benchmarks/random_series.py

scenarios: install
	$(BIN)/python benchmarks/scenarios.py

planning: install .venv-peers/installed
	$(BIN)/python benchmarks/planning.py

league: .venv/pretrained .venv-peers/installed
	$(BIN)/python benchmarks/league.py

leaderboard: install
	$(BIN)/python benchmarks/leaderboard.py

# After a change to the features, the stages before them or the generator.
pretrain: install
	$(BIN)/python -m horizonband.forecasters.auto.pretraining

.venv-peers/installed: benchmarks/peers-requirements.txt
	python3 -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	touch $@

# After a change to the settings: the workflow's schema and the tables of config/README.md.
schema: install
	$(BIN)/python -m horizonband.study.schema

# After a change to the environment.
pins:
	$(BIN)/pip list --format freeze --exclude horizonband --exclude pip | sed 's/+cpu$$//' > requirements.txt
