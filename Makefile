PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-install lint bench

run: .venv/.runtime
	$(BIN)/mobmc serve $(ARGS)

test: .venv/.development system-packages
	$(BIN)/pytest -n 2 --dist worksteal -m "not install" $(ARGS)

test-install: .venv/.development
	$(BIN)/pytest -m install

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.development system-packages
	$(BIN)/python -m benchmarks $(ARGS)

.PHONY: system-packages
system-packages:
	@sh tests/system-packages.sh

.venv/.runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("mobmc needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

.venv/.development: .venv/.runtime requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	@touch $@
