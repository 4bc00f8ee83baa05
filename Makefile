PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark

demo: $(BIN)/iqysp-bench
	$(BIN)/iqysp-bench solve examples/vessel.csv --trucks 5 --yard-time 60 -o plan.png -o plan.xlsx

test: .venv/dev
	$(BIN)/pytest -n 2 -q

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(BIN)/iqysp-bench
	$(BIN)/pip install -q -r benchmarks/requirements.txt
	$(BIN)/python benchmarks/run.py $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(BIN)/iqysp-bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	touch $@
