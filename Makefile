ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
RUN := .venv/$(SCRIPTS)
LOWEST := build/lowest
NEWEST := build/newest

# Tests of the command line, files, stores, reports, solvers and tuning, where the libraries are used.
LOWEST_TESTS ?= $(addprefix tests/,cli experiments/test_comparisons.py problems/terminal/files/test_job_lists.py \
	algorithms/mip test_released_formats.py reporting/test_reports.py tuning/test_tuning.py api/test_results.py \
	framework/compiling/test_loading.py)

# Tests of plugins, stores and tuning, which read bytecode, annotations and sqlite3.
NEWEST_TESTS ?= $(addprefix tests/,framework experiments tuning api cli test_released_formats.py test_examples.py)

.PHONY: demo test test-slow test-lowest test-newest lint docs benchmark

demo: .venv/installed
	$(RUN)/iqysp-bench solve examples/ship.edi --load examples/departure.edi --cranes 4 --trucks 20 \
		--times examples/yard.csv --gangs examples/gangs.csv --start-time "2027-01-05 06:00" --set block_time=60 \
		-o plan.html -o plan.xlsx

# The tests start hundreds of processes, which must find bytecode even where PYTHONDONTWRITEBYTECODE is set.
test: MARKS := not slow
test-slow: MARKS := slow
test test-slow: .venv/dev
	$(RUN)/python -m compileall -q iqysp_bench
	$(RUN)/pytest -n 2 -q -m "$(MARKS)" $(ARGS)

# Two releases of numba would overwrite each other's cache.
test-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR="$(CURDIR)/$(LOWEST)/numba" $(LOWEST)/$(SCRIPTS)/pytest -q $(LOWEST_TESTS)

test-newest: $(NEWEST)/installed
	$(NEWEST)/$(SCRIPTS)/python -m compileall -q iqysp_bench
	$(NEWEST)/$(SCRIPTS)/pytest -n 2 -q $(NEWEST_TESTS) $(ARGS)

lint: .venv/dev
	$(RUN)/ruff check
	$(RUN)/ruff format --check
	$(RUN)/mypy
	$(RUN)/lint-imports

docs: .venv/installed
	$(RUN)/python docs/write_api.py

benchmark: .venv/installed
	$(RUN)/pip install -q -r benchmarks/requirements.txt
	$(RUN)/python benchmarks/run.py $(ARGS)

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(RUN)/pip install -q -e .
	touch $@

.venv/dev: pyproject.toml | .venv/pyvenv.cfg
	$(RUN)/pip install -q -e '.[dev]'
	touch $@

$(NEWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(NEWEST)
	$(NEWEST)/$(SCRIPTS)/pip install -q -e '.[dev]'
	touch $@

# Each "name>=version" of pyproject.toml is installed as name==version, and the pinned hatchling builds the project.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '[A-Za-z][A-Za-z0-9_.-]*>=[0-9.]+' $< | sed 's/>=/==/' > $(LOWEST)/pins.txt
	$(LOWEST)/$(SCRIPTS)/pip install -q --no-compile -r $(LOWEST)/pins.txt editables hypothesis psutil pytest
	$(LOWEST)/$(SCRIPTS)/pip install -q --no-build-isolation -e .
	touch $@
