# Every target does its own set-up. All that it needs is Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Extra requirements, such as PINS="'pandas<3'", for a VENV of their own.
PINS ?=
# Modules are compiled when they are first imported, which most never are.
INSTALL = $(BIN)/python -m pip install --quiet --no-compile

.PHONY: demo test test-thorough test-services lint lint-js docs pictures bench installs clean

demo: $(VENV)/.core
	mkdir -p build/demo
	cd build/demo && for script in overview/families lasagna/txhousing explore/explore_rows; do \
		$(abspath $(BIN))/python ../../examples/$$script.py || exit 1; done

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

test-thorough: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --dist worksteal -m "thorough and not service" $(ARGS)

test-services: $(VENV)/.services
	$(BIN)/python -m pytest -n auto --dist worksteal -m service $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The one target that needs Node.
lint-js:
	npx --yes prettier@3 --check plotnine_lasagna/explore/js plotnine_lasagna/explore/style.css tests/explore/js
	npx --yes eslint@9 plotnine_lasagna/explore/js
	npx --yes --package typescript@5 tsc
	node --test tests/explore/js/*.test.js

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

pictures: $(VENV)/.test
	$(BIN)/python docs/site/draw.py $(ARGS)

bench: $(VENV)/.bench
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script $(ARGS) || exit 1; done

installs: $(VENV)/.core
	$(BIN)/python .ci/installs.py

clean:
	rm -rf build site .venv .venv-*

$(VENV)/.core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --upgrade --editable . $(PINS)
	touch $@

$(VENV)/.%: $(VENV)/.core
	$(INSTALL) --editable ".[$*]" $(PINS)
	touch $@
