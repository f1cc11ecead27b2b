PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
DEMO = checkpoints/demo
PYTEST_OPTIONS ?= -n 2
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.14
VERSIONS ?= build/versions

.PHONY: demo test test-quick lint test-versions test-oldest test-newest test-floors

# Taillard's instance ta025, rebuilt from its published seed: stopped after four seconds, then resumed to the proof.
demo: $(VENV)/.installed
	@mkdir -p $(DEMO)
	$(BIN)/python -m tpstream.problems.flowshop.taillard 20 20 555010963 > $(DEMO)/ta025.txt
	$(BIN)/tpstream solve flowshop $(DEMO)/ta025.txt --checkpoint $(DEMO)/ta025.tps --fresh --time 4s
	$(BIN)/tpstream resume $(DEMO)/ta025.tps

test: $(VENV)/.developing
	$(BIN)/pytest $(PYTEST_OPTIONS)

test-quick: $(VENV)/.developing
	$(BIN)/pytest -m 'not slow' $(PYTEST_OPTIONS)

# Each has a fresh environment, so that it gets today's newest versions, or the floors. One failure stops no other.
test-versions:
	$(MAKE) --keep-going test-oldest test-newest test-floors

test-oldest:
	rm -rf $(VERSIONS)/oldest
	$(MAKE) test PYTHON=$(OLDEST_PYTHON) VENV=$(VERSIONS)/oldest

test-newest:
	rm -rf $(VERSIONS)/newest
	$(MAKE) test PYTHON=$(NEWEST_PYTHON) VENV=$(VERSIONS)/newest

# An old library may use what its own dependencies have deprecated since. The other two runs catch such uses of ours.
test-floors:
	rm -rf $(VERSIONS)/floors
	mkdir -p $(VERSIONS)/floors
	$(OLDEST_PYTHON) tests/floors.py > $(VERSIONS)/floors/constraints.txt
	$(MAKE) test PYTHON=$(OLDEST_PYTHON) VENV=$(VERSIONS)/floors PIP_OPTIONS='-c $(VERSIONS)/floors/constraints.txt' \
		PYTEST_ADDOPTS='-W ignore::DeprecationWarning'

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet $(PIP_OPTIONS) --editable .
	@touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/pip install --quiet $(PIP_OPTIONS) --editable '.[dev]'
	@touch $@
