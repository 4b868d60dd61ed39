PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PARTS := doe fe store structures surrogate workers
TREE ?= build/tree

.PHONY: demo test lint tree validate

demo: $(VENV)/.installed
	$(BIN)/bucklab run examples/demo.toml --out out/demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest

# About 30 minutes on 2 cores. Rewrites the tables in docs/validation.md.
validate: $(VENV)/.installed
	rm -rf out/validation
	$(BIN)/python tests/validation/validate.py

lint: $(VENV)/.installed-dev tree
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(TREE) && $(BIN)/mypy --config-file $(CURDIR)/pyproject.toml -p bucklab
	cd $(TREE) && $(BIN)/lint-imports --no-cache --config $(CURDIR)/pyproject.toml

# mypy, import-linter and editors need the package as one tree; this one is made of links.
tree:
	rm -rf $(TREE)/bucklab
	mkdir -p $(TREE)/bucklab
	ln -s $(CURDIR)/bucklab/* $(addprefix $(CURDIR)/,$(PARTS)) $(TREE)/bucklab/

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
