PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The Python that has QGIS's bindings (Debian: apt-get install python3-qgis).
QGIS_PYTHON ?= /usr/bin/python3

.PHONY: example test lint format generated test-qgis bench

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --compile --disable-pip-version-check --editable ".[dev]"
	$(BIN)/python -m compileall -q noisemap
	touch $@

data/town/project.toml: | $(VENV)/installed
	$(BIN)/noisemap example data/town

example: $(VENV)/installed data/town/project.toml
	$(BIN)/noisemap run data/town/project.toml

test: lint
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

generated: $(VENV)/installed
	$(BIN)/python tools/keywords.py
	$(BIN)/python tools/column_reference.py
	$(BIN)/python tools/catalogue.py

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/installed
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

test-qgis: example
	QT_QPA_PLATFORM=offscreen $(QGIS_PYTHON) tests/qgis/render.py data/town/results build/qgis

bench: $(VENV)/installed
	$(BIN)/python benchmarks/bench.py
