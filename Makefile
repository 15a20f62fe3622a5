PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
ESLINT := build/eslint
PIP := $(BIN)/python -m pip
INSTALL := $(PIP) install --quiet --no-compile --constraint constraints.txt --editable

.PHONY: demo test lint lint-js messages

demo: .venv/has-pms
	$(BIN)/pms demo --port $(PORT)

test: .venv/has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal $(TEST_OPTIONS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs Node.js 20.19 or later.
lint-js: $(ESLINT)/installed
	cp .ci/eslint/eslint.config.js $(ESLINT)/
	$(ESLINT)/node_modules/.bin/eslint --config $(ESLINT)/eslint.config.js --max-warnings 0 .

# Every text that is marked for translation. pyproject.toml says where to look.
messages: .venv/has-pms
	mkdir -p build
	$(BIN)/pybabel --quiet extract --mapping-file pyproject.toml --project pmsapp \
		--output-file build/messages.pot .

$(ESLINT)/installed: .ci/eslint/package.json .ci/eslint/package-lock.json
	mkdir -p $(ESLINT)
	cp $^ $(ESLINT)/
	npm ci --prefix $(ESLINT) --ignore-scripts --no-audit --no-fund --loglevel error
	@touch $@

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
