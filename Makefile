# Each target does all of its own set-up, in .venv. docs/install.md has the commands for Windows.
PYTHON ?= python3
BIN := .venv/bin
# Macs lack wheels of some pinned versions.
PINS := $(if $(filter Linux,$(shell uname)),-c constraints.txt)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --prefer-binary $(PINS)
# pip would do this on one core, and for the libraries' own tests too. Some files are templates that fail.
COMPILE := $(BIN)/python -m compileall -qq -j0 -x '/tests/' .venv/lib || true

KERNEL_TESTS := tests/solver tests/policies tests/roads/test_times.py tests/flight/test_terrain.py

# The tests start many processes, which would each compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test bounds lint

demo: .venv/.installed
	$(BIN)/outrider demo

quick: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not slow" --quiet

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist worksteal

# An index out of range raises an error here, where it would otherwise read or spoil other memory.
bounds: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -n 2 --dist worksteal --quiet $(KERNEL_TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The pip that comes with Python 3.11 is slow to read an index.
.venv/.pip: | $(BIN)/python
	$(INSTALL) --upgrade pip
	touch $@

.venv/.installed: pyproject.toml constraints.txt | .venv/.pip
	$(INSTALL) -e .
	$(COMPILE)
	touch $@

# The tests compile the modules that they import, which are far from all.
.venv/.installed-dev: pyproject.toml constraints.txt | .venv/.pip
	$(INSTALL) -e '.[dev]'
	touch $@ .venv/.installed
