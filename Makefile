VENV ?= .venv
BIN := $(VENV)/bin
PYTHON ?= python3

.PHONY: demo test test-slow lint docs

demo: $(VENV)/.installed
	$(BIN)/nemodb init demo.sqlite --sample national --replace
	$(BIN)/nemodb solve demo.sqlite --save all
	$(BIN)/nemodb report demo.sqlite -o demo.html
	@echo "Open demo.html in a browser."

test: lint
	$(BIN)/pytest -n auto

test-slow: $(VENV)/.installed
	$(BIN)/pytest -m slow

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed
	$(BIN)/python -m mkdocs build
	@echo "Open site/index.html in a browser. To search it, run $(BIN)/python -m mkdocs serve."

$(VENV)/.installed: setup.cfg setup.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
