# Every target does its own set-up. All that it needs is Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Extra requirements, such as PINS="'pandas<3'", for a VENV of their own.
PINS ?=

.PHONY: demo test lint lint-js docs pictures bench installs clean

demo: $(VENV)/.core
	$(BIN)/python examples/txhousing.py build/demo

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The one target that needs Node.
lint-js:
	npx --yes eslint@9 plotnine_lasagna/explore/js

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

pictures: $(VENV)/.test
	for script in examples/[a-z]*.py; do $(BIN)/python $$script docs/pictures || exit 1; done

bench: $(VENV)/.bench
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script $(ARGS) || exit 1; done

installs: $(VENV)/.core
	$(BIN)/python .ci/installs.py

clean:
	rm -rf build site .venv .venv-*

$(VENV)/.core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade --editable . $(PINS)
	touch $@

$(VENV)/.%: $(VENV)/.core
	$(BIN)/python -m pip install --quiet --editable ".[$*]" $(PINS)
	touch $@
