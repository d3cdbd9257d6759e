# Every target sets up what it needs. DISTRO=jazzy runs it on the Jazzy wheels.
PYTHON ?= python3
DISTRO ?= kilted
# Tests at once. Most of them wait for other processes, so more than the cores is quicker.
JOBS ?= 3
VENV ?= $(CURDIR)/.venv$(if $(filter kilted,$(DISTRO)),,-$(DISTRO))
# Pins that replace those of the lock file.
PINS ?=
BIN := $(VENV)/bin
SOURCES := CMakeLists.txt package.xml pyproject.toml setup.cfg setup.py \
	$(shell find irmrta_ros msg srv action launch config examples resource scripts -not -path '*__pycache__*')

export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
# A sourced ROS 2 install must not mix with the wheels.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH RMW_IMPLEMENTATION
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

# On the learner's small matrices, BLAS threads only wait for each other, above all on a busy host.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo test benchmarks lint colcon oldest platforms rules mutants install clean

demo: install
	$(BIN)/irmrta demo --wait --review 8 $(ARGS)

test: install
	$(BIN)/pytest --numprocesses $(JOBS) --dist worksteal --ignore test/test_benchmarks.py $(ARGS)

# A small run of each benchmark, to see that it works. One at a time, as some of them time things.
benchmarks: install
	$(BIN)/pytest test/test_benchmarks.py $(ARGS)

lint: $(VENV)/.requirements
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

colcon: $(VENV)/.requirements
	.ci/colcon $(VENV)

# The parts that need no ROS, from the checkout, on the libraries of Ubuntu 24.04.
oldest:
	$(PYTHON) -m venv .venv-oldest
	touch .venv-oldest/COLCON_IGNORE
	.venv-oldest/bin/pip install --quiet --requirement requirements/oldest.txt
	.venv-oldest/bin/python -m pytest -q --disable-warnings test/core test/cli test/files test/habits test/planning test/reports test/sites

# Installs, and works the console in a browser: on the oldest Python and NiceGUI that
# pyproject.toml allows, and on the Python of Ubuntu 24.04 with Jazzy.
PLATFORM_TESTS := test/console -k 'test_a_site or drag_preview or from_a_map'
platforms:
	$(MAKE) test ARGS="$(PLATFORM_TESTS)" PYTHON=$$(.ci/python 3.10) VENV=$(CURDIR)/.venv-3.10 PINS=nicegui==3.4.0
	$(MAKE) test ARGS="$(PLATFORM_TESTS)" PYTHON=$$(.ci/python 3.12) VENV=$(CURDIR)/.venv-3.12 DISTRO=jazzy

rules: install
	IRMRTA_STEPS=100000 $(BIN)/pytest -s test/system/test_rules.py test/system/test_site_rules.py

# mutmut works on a copy of the checkout, and these tests need no ROS.
mutants:
	$(PYTHON) -m venv .venv-mutants
	touch .venv-mutants/COLCON_IGNORE
	.venv-mutants/bin/pip install --quiet --requirement requirements/mutants.txt
	.venv-mutants/bin/mutmut run $(ARGS)
	.venv-mutants/bin/mutmut results

install: $(VENV)/.installed

clean:
	rm -rf .venv .venv-* build mutants results *.egg-info

$(VENV)/.requirements: requirements/$(DISTRO).lock
	$(PYTHON) -m venv --clear $(VENV)
	touch $(VENV)/COLCON_IGNORE
	$(BIN)/pip install --quiet --no-compile --no-deps --requirement $<
	@# pip would do this on one core, and for tools and tests too. Files for other Pythons may fail.
	$(BIN)/python -m compileall -qq -j 0 -x '/(tests|mypyc?|pip|docutils)/' $(VENV)/lib || true
	$(if $(PINS),$(BIN)/pip install --quiet $(PINS))
	touch $@

$(VENV)/.installed: $(VENV)/.requirements $(SOURCES)
	@echo "Building irmrta_ros (the first time takes a minute or two)"
	$(BIN)/pip install --quiet --no-build-isolation --no-deps --force-reinstall .
	touch $@
