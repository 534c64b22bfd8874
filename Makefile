# Needs Python 3.11 to 3.14. If uv is missing, it is installed into .tools.
PYTHON ?= python3
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
RUN := $(UV) run --no-project
PIN := $(UV) pip compile --quiet --universal --python-version 3.11 \
	--generate-hashes --no-header --no-annotate $(UPGRADE)
SHARED_OUT := --numprocesses 2 --dist loadgroup --no-loadscope-reorder
APART := erp or install or long or service
QUICK := --numprocesses 2 --dist worksteal -m "not (slow or long)" \
	tests/core tests/estimates tests/forecast tests/reading

.PHONY: demo test test-journeys test-quick test-service test-erp test-install test-long \
	test-lowest lint benchmarks pictures pins

demo: .venv/run.installed
	$(RUN) mpdr demo

test: .venv/dev.installed
	$(RUN) pytest $(SHARED_OUT) -m "not (journey or $(APART))"

test-journeys: .venv/dev.installed
	$(RUN) pytest $(SHARED_OUT) -m "journey and not ($(APART))"

test-quick: .venv/dev.installed
	$(RUN) pytest $(QUICK)

# The tests' own tools declare no floors, so they are chosen second, to fit. Old versions have no
# wheels for a new Python.
test-lowest: | $(UV)
	$(UV) venv --clear --python 3.11 .lowest
	$(UV) pip compile --quiet --python .lowest --resolution lowest-direct --all-extras \
		pyproject.toml --output-file .lowest/versions.txt
	$(UV) pip install --python .lowest --requirements .lowest/versions.txt --group dev --editable .
	NUMBA_CACHE_DIR=.lowest/numba .lowest/bin/pytest $(QUICK)

test-service: .venv/dev.installed
	$(RUN) pytest -m service --numprocesses 2 --dist loadgroup

test-erp: .venv/dev.installed .tryton/installed
	$(RUN) pytest -m erp

test-install: .venv/dev.installed
	$(RUN) pytest -m install

test-long: .venv/dev.installed
	$(RUN) pytest -m long --numprocesses 2

lint: .venv/dev.installed
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) mypy --platform win32
	$(RUN) lint-imports

benchmarks: .venv/dev.installed
	$(RUN) python -m benchmarks $(ONLY)

pictures: .venv/dev.installed
	$(RUN) python -m tests.support.pictures

pins: | $(UV)
	$(PIN) pyproject.toml --all-extras --group dev --group benchmarks --output-file requirements/dev.txt
	$(PIN) pyproject.toml --constraints requirements/dev.txt --output-file requirements/run.txt
	$(PIN) --group tryton --output-file requirements/tryton.txt

.tryton/installed: requirements/tryton.txt | $(UV)
	$(UV) venv --allow-existing .tryton
	$(UV) pip install --python .tryton --require-hashes --requirements $<
	touch $@

.venv/%.installed: requirements/%.txt pyproject.toml | .venv $(UV)
	$(UV) pip install --python .venv --require-hashes --requirements $<
	$(UV) pip install --python .venv --no-deps --editable .
	touch $@

.venv: | $(UV)
	$(UV) venv .venv

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv
