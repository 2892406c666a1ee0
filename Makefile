PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# The two workers fill two cores, so idle threads of linear algebra would only get in their way.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 -rs
COUNT ?= 200
SEED ?= 0

.PHONY: demo test test-slow mutate lint docs

demo: $(VENV)/.installed
	$(BIN)/clinicopt demo demo-output

test: $(VENV)/.installed-dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.installed-dev
	$(PYTEST) --dist loadgroup -m slow

mutate: $(VENV)/.installed-dev
	$(BIN)/python -m mutation --count $(COUNT) --seed $(SEED) --jobs 2

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[dev]"
	touch $@ $(VENV)/.installed
