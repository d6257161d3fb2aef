PYTHON ?= python3
BIN := .venv/bin
COMPILED := $(shell find pycontrollers lclsim -name '*.pyx' -o -name '*.px[di]' -o -name '*.h' \
	-o -path '*/kernels/*.py')

export PATH := $(CURDIR)/$(BIN):$(PATH)
# Byte code is written at first import, which is quicker than compiling all that is installed.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable

.PHONY: run test test-slow lint bench

run: .venv/core.stamp
	$(BIN)/lclsim run scenarios/examples/distorted_grid.yaml

test: .venv/dev.stamp
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-slow: .venv/dev.stamp
	$(BIN)/pytest -n auto --dist worksteal -m slow

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxd %.pxi,$(COMPILED))
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/core.stamp
	$(BIN)/python benchmarks/speed.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core.stamp: pyproject.toml setup.py $(COMPILED) | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/dev.stamp: pyproject.toml setup.py $(COMPILED) | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ .venv/core.stamp
