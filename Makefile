PYTHON ?= python3
BIN := .venv/bin

.PHONY: run quick test lint docs benchmarks screenshots

run: .venv/.run
	$(BIN)/sharing $(ARGS)

quick: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal -q -m "not slow" --ignore tests/browser $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

docs: .venv/.run
	$(BIN)/python tools/build_reference.py

benchmarks: .venv/.dev
	$(BIN)/python -m tests.benchmarks

screenshots: .venv/.dev
	$(BIN)/python -m tests.browser.screenshots --tabs $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.run
