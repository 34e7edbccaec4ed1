# Each target sets up what it needs. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
INSTALL = -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# .venv is an editable, pure Python install for development. .venv-run is an ordinary install,
# which is compiled where there is a C compiler.
DEV = .venv/bin
RUN = .venv-run/bin
SOURCE := $(shell find engine risk protocols scenarios venuesim -type f -not -name '*.pyc')

# Keeps the checkout from shadowing the installed package, here and in the processes that tests start.
# Those are hundreds, so they keep their bytecode even where the environment says not to.
PYTEST = PYTHONSAFEPATH=1 PYTHONDONTWRITEBYTECODE= $(1)/pytest --override-ini pythonpath= --numprocesses auto --maxprocesses 4 $(ARGS)

.PHONY: run test test-compiled lint bench soak crashes drills fuzz judges clean

run: .venv-run/installed
	$(RUN)/venuesim serve --flow $(ARGS)

test: .venv/installed
	$(call PYTEST,$(DEV))

test-compiled: .venv/installed .venv-run/installed
	$(RUN)/python $(INSTALL) --requirement tests/requirements.txt
	$(RUN)/venuesim --version | grep compiled
	PYTHONMALLOC=debug VENUESIM_PURE_PYTHON=$(abspath $(DEV))/python $(call PYTEST,$(RUN))

# QuickFIX and Playwright are large, and not built for every platform. Their tests skip without them.
judges: .venv/installed
	$(DEV)/python $(INSTALL) --only-binary quickfix-py playwright 'quickfix-py; python_version == "3.11"'

lint: .venv/installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports

bench: .venv/installed .venv-run/installed
	$(RUN)/python $(INSTALL) lightmatchingengine liquibook limit-order-book
	$(RUN)/python benchmarks --pure-python $(DEV)/python $(ARGS)

soak: .venv/installed
	$(DEV)/python -m tests.simulation $(ARGS)

crashes: .venv/installed
	PYTHONDONTWRITEBYTECODE= $(DEV)/python -m tests.crashes $(ARGS)

drills: .venv/installed
	PYTHONDONTWRITEBYTECODE= $(DEV)/python -m tests.drill.clients $(ARGS)

fuzz: .venv/installed
	$(DEV)/python $(INSTALL) atheris
	$(DEV)/python -m tests.fuzzing $(ARGS)

clean:
	rm -rf .venv .venv-run build *.egg-info

.venv/installed: pyproject.toml constraints.txt tests/requirements.txt
	$(PYTHON) -m venv .venv
	$(DEV)/python $(INSTALL) --editable '.[lint]' --requirement tests/requirements.txt
	touch $@

.venv-run/installed: pyproject.toml setup.py $(SOURCE)
	@echo "Installing venuesim. Compiling it takes a minute or two; VENUESIM_BUILD=pure skips that."
	rm -rf build/lib* build/bdist*
	$(PYTHON) -m venv .venv-run
	$(RUN)/python $(INSTALL) .
	touch $@
