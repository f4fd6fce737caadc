PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: run test lint bench calibrate lock release-fixtures

run: .venv/installed
	@$(BIN)/coverprobe demo --host $(HOST) --port $(PORT)

# The solver is compiled first, or each of the test processes would do it.
test: .venv/installed-test
	$(BIN)/python -m coverprobe.solver
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --quiet

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.performance

calibrate: .venv/installed-dev
	$(BIN)/python -m benchmarks.stopping_rule
	$(BIN)/python -m benchmarks.calibration

lock: .venv/installed-dev
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

release-fixtures: .venv/installed-test
	$(BIN)/python -m tests.release.record $(or $(COMMIT),$(error Name the release: COMMIT=…))

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "coverprobe needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/installed-test: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) '.[test]'
	@touch $@ .venv/installed

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) '.[test,dev]'
	@touch $@ .venv/installed .venv/installed-test
