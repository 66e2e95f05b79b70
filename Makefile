PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
STUDY ?= transmission_line
BROWSER_TESTS := tests/views/page/browser
PROCESS_TESTS := tests/runs/test_killing.py tests/evaluation/test_dask.py

.PHONY: run test test-processes test-browser test-notebooks test-libreoffice test-manual lint docs bench

run: $(VENV)/.has-core
	$(BIN)/tradespace run $(STUDY)

# The tests start many processes, and each would compile the package anew where Python writes no bytecode.
test: $(VENV)/.has-test
	$(BIN)/python -m compileall -q tradespace
	$(BIN)/pytest -n auto --dist worksteal $(addprefix --ignore=,tests/test_notebooks.py tests/test_manual.py $(BROWSER_TESTS) $(PROCESS_TESTS)) -m "not libreoffice"

test-processes: $(VENV)/.has-test
	$(BIN)/python -m compileall -q tradespace
	$(BIN)/pytest -n auto --dist worksteal $(PROCESS_TESTS)

test-browser: $(VENV)/.has-test
	$(BIN)/pytest -n auto $(BROWSER_TESTS)

test-notebooks: $(VENV)/.has-test
	$(BIN)/pytest -n auto tests/test_notebooks.py

test-libreoffice: $(VENV)/.has-test
	$(BIN)/pytest -n auto --dist worksteal -m libreoffice

test-manual: $(VENV)/.has-test
	$(BIN)/pytest -n auto --dist worksteal tests/test_manual.py

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

docs: $(VENV)/.has-docs
	$(BIN)/python docs/site/gather.py build/site-source
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/mkdocs build

bench: $(VENV)/.has-bench
	$(BIN)/python benchmarks/expensive.py
	$(BIN)/python benchmarks/search.py
	$(BIN)/python benchmarks/solar_solver.py
	$(BIN)/python benchmarks/scoring.py
	$(BIN)/python benchmarks/workbook.py
	$(BIN)/python benchmarks/loops.py
	$(BIN)/python benchmarks/fit.py
	$(BIN)/python benchmarks/parallel.py
	$(BIN)/python benchmarks/cluster.py
	$(BIN)/python benchmarks/soak.py
	$(BIN)/python benchmarks/power_chain_saving.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# The stem names an extra of pyproject.toml, or "core" for none.
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	@touch $@
