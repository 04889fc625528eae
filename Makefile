PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS ?= $(VENV)/floors

.PHONY: run serve test test-floors lint clean

run: $(VENV)/.installed
	$(BIN)/foundry plan scenarios/iron-foundry.yaml --out out/iron-foundry

serve: $(VENV)/.installed
	$(BIN)/foundry serve scenarios

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

# The same tests on the oldest releases that pyproject.toml allows. TESTS may name some of them.
test-floors: $(FLOORS)/.installed
	$(FLOORS)/bin/pytest -n 2 --dist loadgroup $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	find foundry -name __pycache__ -prune -exec rm -r {} +

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

$(FLOORS)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python -m pip install --quiet uv
	$(FLOORS)/bin/uv pip install --quiet --python $(FLOORS) --resolution lowest-direct \
		--requirement pyproject.toml --extra dask
	$(FLOORS)/bin/python -m pip install --quiet --editable ".[dev]"
	touch $@
