PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick test-install test-platforms lint pictures bench

run: .venv/.runtime
	$(BIN)/mobmc serve $(ARGS)

test: .venv/.development node_modules/.installed system-packages
	$(BIN)/pytest -n 2 --dist worksteal -m "not install" $(ARGS)

# No browser, no server, and nothing that takes seconds.
quick: .venv/.development
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" --ignore tests/browser --ignore tests/deploy $(ARGS)

test-install: .venv/.development
	$(BIN)/pytest -m install

# Windows under wine, WebKit, the container, another address and TeX.
test-platforms: .venv/.development
	@sh tests/system-packages.sh platforms
	$(BIN)/pytest tests/platforms $(ARGS)

lint: .venv/.development node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --no-install eslint --max-warnings 0
	npx --no-install tsc

# The README's and the manual's, from the running app.
pictures: .venv/.development system-packages
	$(BIN)/python -m tests.manual_steps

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

node_modules/.installed: package-lock.json
	@command -v npm >/dev/null || { echo "The checks need Node.js 20.19 or later, with npm." >&2; exit 1; }
	npm ci --no-audit --no-fund --silent
	@touch $@
