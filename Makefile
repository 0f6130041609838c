# Each target makes or refreshes the environment that it needs. Pass options with ARGS: make bench ARGS=--quick
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# cython-lint and auditwheel look for their own tools on the PATH.
ACTIVE = PATH="$(abspath $(BIN)):$$PATH"

# What the compiled core is built from.
SOURCES := pyproject.toml setup.py $(wildcard MANIFEST.in) $(shell find csrc) \
	$(shell find ira -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
# Kept under build/ so that deleting the build also forgets it.
BUILT := build/.built-$(notdir $(VENV))

.PHONY: study test lint bench wheel check-install sanitize fuzz battery clean
.NOTPARALLEL:

study: $(BUILT)
	$(BIN)/ira study $(ARGS)

test: $(VENV)/.dev $(BUILT)
	$(BIN)/pytest $(ARGS)

lint: $(VENV)/.dev $(BUILT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(ACTIVE) find . \( -name '.?*' -o -name build -o -path './$(VENV)' \) -prune -o \
		\( -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi' \) -exec $(BIN)/cython-lint {} +
	$(BIN)/mypy ira

bench: $(VENV)/.dev $(BUILT)
	$(BIN)/python -m bench $(ARGS)

wheel: $(VENV)/.packaging
	$(ACTIVE) tools/build_wheel.sh

check-install: wheel
	PYTHON=$(PYTHON) tools/clean_install.sh dist/*.whl
	PYTHON=$(PYTHON) tools/clean_install.sh "git+file://$(CURDIR)"

sanitize: $(VENV)/.dev
	PYTHON=$(abspath $(BIN))/python tools/sanitize.sh $(ARGS)

fuzz: $(VENV)/.dev $(BUILT)
	$(BIN)/python tools/fuzz.py $(ARGS)

battery: $(BUILT)
	$(BIN)/python tools/battery.py $(ARGS)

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

$(VENV)/.packaging: $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check build \
		'auditwheel; sys_platform == "linux"' 'patchelf; sys_platform == "linux"'
	@touch $@
