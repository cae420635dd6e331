PYTHON ?= python3
BIN := .venv/bin
PUBLIC_MODULES := tdg_engine tdg_bots tdg_bots.bridges.pettingzoo tdg_protocol

.PHONY: play test lint warm-up docs

play: .venv/installed
	$(BIN)/tdg-tui play

test: .venv/installed-dev
	$(MAKE) --no-print-directory --jobs=2 lint warm-up
	$(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

warm-up: .venv/installed-dev
	$(BIN)/python -m tests.warm_up

# The reference of the Python API, from the docstrings.
docs: .venv/installed-dev
	$(BIN)/pdoc --no-show-source --output-directory build/reference $(PUBLIC_MODULES)
	@echo "Open build/reference/index.html"

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tdgammon needs Python 3.11 or newer; name one with PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	@touch $@ .venv/installed
