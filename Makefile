# Each target makes or refreshes the environment that it needs. Pass options with ARGS: make bench ARGS=--quick
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# What the compiled core is built from.
SOURCES := pyproject.toml setup.py $(wildcard MANIFEST.in) $(shell find csrc) \
	$(shell find ira -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
# Kept under build/ so that deleting the build also forgets it.
BUILT := build/.built-$(notdir $(VENV))

.PHONY: study test lint bench clean
.NOTPARALLEL:

study: $(BUILT)
	$(BIN)/ira study $(ARGS)

test: $(VENV)/.dev $(BUILT)
	$(BIN)/pytest $(ARGS)

lint: $(VENV)/.dev $(BUILT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	find . \( -name '.?*' -o -name build -o -path './$(VENV)' \) -prune -o \
		\( -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi' \) -exec $(BIN)/cython-lint {} +
	$(BIN)/mypy ira

bench: $(VENV)/.dev $(BUILT)
	$(BIN)/python -m bench $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis
	find ira \( -name '*.so' -o -name '*.pyd' \) -delete
	find . -name __pycache__ -prune -exec rm -rf {} +

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(BUILT): $(SOURCES) $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@mkdir -p build && touch $@

# This install compiles the core as well, so it marks that as done. irrCAC pins old dependencies, hence --no-deps.
$(VENV)/.dev: pyproject.toml $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps irrCAC
	@mkdir -p build && touch $@ $(BUILT)
