PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-oldest
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
SPREAD := -n auto --maxprocesses 4 --dist loadfile -q
# Python then compiles just the modules that are used, which saves half a minute unless it is told not to keep them.
ON_DEMAND := $(if $(PYTHONDONTWRITEBYTECODE),,--no-compile)
PYTEST := $(ONE_THREAD) $(BIN)/pytest $(SPREAD)

.PHONY: demo test test-quick test-oldest coverage format lint docs bench install

demo: .venv/runnable
	$(BIN)/eewsim run scenarios/demo.yaml -o outputs/demo --force

test: install
	$(PYTEST)

test-quick: install
	$(PYTEST) -m "not slow"

# Its kernels are cached apart, since each release of numba would replace those of the other.
test-oldest: $(OLDEST)/installed
	$(ONE_THREAD) NUMBA_CACHE_DIR=$(abspath $(OLDEST))/kernels $(OLDEST)/bin/pytest $(SPREAD) $(ARGS)

coverage: install
	$(PYTEST) --cov --cov-report=term:skip-covered --cov-report=html

format: install
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The site goes to build/docs. A broken link or anchor fails it.
docs: .venv/docs-installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs

.venv/docs-installed: pyproject.toml constraints.txt | install
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[docs]"
	touch $@

bench: install
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 $(BIN)/python benchmarks/run.py $(ARGS)

install: .venv/installed

# The demo needs eewsim alone, and every other target the tools for developing it as well.
.venv/runnable: PACKAGE := .
.venv/installed: PACKAGE := .[dev]
.venv/runnable .venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("eewsim needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(ON_DEMAND) -c constraints.txt -e "$(PACKAGE)"
	touch .venv/runnable $@

# Each lower bound in pyproject.toml becomes an exact version.
$(OLDEST)/installed: pyproject.toml
	$(PYTHON) -m venv $(OLDEST)
	sed -nE '/^dependencies/,/^\[project.scripts/ s/^ +"([A-Za-z0-9._-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' $< > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -c $(OLDEST)/bounds.txt -e ".[dev]"
	touch $@
