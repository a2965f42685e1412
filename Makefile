PYTHON ?= python3
BIN := .venv/bin

.PHONY: report test lint publish benchmark check-install

report: .venv/installed
	$(BIN)/oracle-sim run

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

# The tables, figures and comparison in reports/.
publish: .venv/installed-dev
	$(BIN)/python -m reports.publish

benchmark: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	for script in benchmarks/*.py; do $(BIN)/python $$script || exit; done

check-install:
	PYTHON=$(PYTHON) scripts/check-install
