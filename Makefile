PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The Python that has QGIS's bindings (Debian: apt-get install python3-qgis).
QGIS_PYTHON ?= /usr/bin/python3
QGIS ?= qgis
# Arguments for pytest in test-oldest and test-windows, such as a few files.
TESTS ?=
# The tests of files and messages.
WINDOWS_TESTS := tests/cli tests/engine/test_resume.py tests/jobs tests/native tests/read tests/register tests/releases tests/write
OLDEST := build/oldest
# Bytecode is written for the modules that are used, rather than for all that are installed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: example test pytest lint format generated notebooks plugin test-plugin test-qgis test-oldest test-windows bench

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --editable ".[dev]"
	touch $@

data/town/project.toml: | $(VENV)/installed
	$(BIN)/noisemap example data/town

example: $(VENV)/installed data/town/project.toml
	$(BIN)/noisemap run data/town/project.toml

# Side by side, as mypy uses one core.
test: $(VENV)/installed
	$(MAKE) --jobs 2 lint pytest

pytest: $(VENV)/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

generated: $(VENV)/installed
	$(BIN)/python tools/keywords.py
	$(BIN)/python tools/column_reference.py
	$(BIN)/python tools/catalogue.py

notebooks: $(VENV)/installed
	$(BIN)/python tools/notebooks.py

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/installed
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

plugin: $(VENV)/installed
	$(BIN)/python tools/build_plugin.py $(METADATA)

test-plugin: plugin
	$(BIN)/python tests/qgis/plugin/launch.py --qgis $(QGIS)

test-qgis: example test-plugin
	QT_QPA_PLATFORM=offscreen $(QGIS_PYTHON) tests/qgis/render.py data/town/results build/qgis

$(OLDEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) tools/requirements.py --oldest > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint $(OLDEST)/pins.txt --editable ".[dev]"
	touch $@

# Kernels that other versions compiled would hide what these cannot compile.
test-oldest: $(OLDEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(OLDEST))/kernels $(OLDEST)/bin/pytest $(or $(TESTS),--numprocesses auto --maxprocesses 4)

# With TESTS the example is left out.
test-windows: $(VENV)/installed
ifeq ($(TESTS),)
	rm -rf build/windows-town
	tools/wine-python -m noisemap example build/windows-town
	tools/wine-python -m noisemap run build/windows-town/project.toml
endif
	tools/wine-python -m pytest -p no:cacheprovider $(or $(TESTS),$(WINDOWS_TESTS))

bench: $(VENV)/installed
	$(BIN)/python benchmarks/bench.py
