PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PIP := $(BIN)/python -m pip
INSTALL := $(PIP) install --quiet --no-compile --constraint constraints.txt --editable

.PHONY: demo test lint

demo: .venv/has-pms
	$(BIN)/pms demo --port $(PORT)

test: .venv/has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal $(TEST_OPTIONS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"pmsapp needs Python 3.11 or later. Name one: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv
	@touch $@

.venv/has-pms: pyproject.toml constraints.txt .venv/made
	$(INSTALL) .
	@touch $@

.venv/has-test: pyproject.toml constraints.txt .venv/made
	$(INSTALL) ".[test]"
	@touch $@ .venv/has-pms

.venv/has-dev: pyproject.toml constraints.txt .venv/made
	$(INSTALL) ".[dev]"
	@touch $@ .venv/has-test .venv/has-pms
