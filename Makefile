# Each target sets up what it needs. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
INSTALL = -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# .venv is an editable, pure Python install for development. .venv-run is an ordinary install: pure
# Python at first, since that is ready soonest, and compiled after `make compiled`.
DEV = .venv/bin
RUN = .venv-run/bin
SOURCE := $(shell find engine risk protocols scenarios venuesim -type f -not -name '*.pyc')

# Keeps the checkout from shadowing the installed package, here and in the processes that tests start.
# Those are hundreds, so they keep their bytecode even where the environment says not to.
PYTEST = PYTHONSAFEPATH=1 PYTHONDONTWRITEBYTECODE= $(1)/pytest --override-ini pythonpath= --numprocesses auto --maxprocesses 4 $(ARGS)

.PHONY: run compiled wheels test test-compiled lint wire bench soak crashes drills fuzz judges clean

run: .venv-run/installed
	@test -f .venv-run/compiled || echo 'This is the pure Python build. For a faster one, run: make compiled'
	$(RUN)/venuesim serve --flow $(if $(findstring --config,$(ARGS)),, \
		--set firm.SIMU.badge.SIM1.simulated=true --set badge.SIM1.reentry_delay=5s \
		--set badge.SIM1.volume=170 --set badge.SIM1.delta=150 --set badge.SIM1.vega=150 ) $(ARGS)

compiled: .venv-run/compiled

# One of each, in dist/. The compiled one is for this platform and this version of Python.
wheels:
	test -d .venv-run || $(PYTHON) -m venv .venv-run
	for build in pure compiled; do \
	  rm -rf build/lib* build/bdist*; \
	  VENUESIM_BUILD=$$build $(RUN)/python -m pip wheel --quiet --no-deps --wheel-dir dist . || exit 1; \
	done
	@ls dist/*.whl

test: .venv/installed
	$(call PYTEST,$(DEV))

test-compiled: .venv/installed .venv-run/compiled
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
	$(DEV)/python tools/derive_wire.py --check

# After a change to the declaration of a message that has a derived reader or packer.
wire: .venv/installed
	$(DEV)/python tools/derive_wire.py

bench: .venv/installed .venv-run/compiled
	$(RUN)/python $(INSTALL) lightmatchingengine liquibook limit-order-book itchfeed
	-$(RUN)/python $(INSTALL) --only-binary quickfix-py quickfix-py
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
	rm -rf .venv .venv-run build dist *.egg-info

.venv/installed: pyproject.toml constraints.txt tests/requirements.txt
	$(PYTHON) -m venv .venv
	$(DEV)/python $(INSTALL) --editable '.[lint]' --requirement tests/requirements.txt
	touch $@

.venv-run/installed: pyproject.toml setup.py $(SOURCE)
	@echo "Installing venuesim."
	$(call install,pure)
	touch $@

.venv-run/compiled: pyproject.toml setup.py $(SOURCE)
	@echo "Compiling venuesim, which takes a few minutes."
	$(call install,compiled)
	touch .venv-run/installed $@

define install
rm -rf build/lib* build/bdist* .venv-run/compiled
test -d .venv-run || $(PYTHON) -m venv .venv-run
VENUESIM_BUILD=$(1) $(RUN)/python $(INSTALL) .
endef
