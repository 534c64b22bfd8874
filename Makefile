# Needs Python 3.11 or later. If uv is missing, it is installed into .tools.
PYTHON ?= python3
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
RUN := $(UV) run --frozen

.PHONY: demo test test-install lint benchmarks

demo: | $(UV)
	$(RUN) --no-dev mpdr demo

test: | $(UV)
	$(RUN) --all-extras pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

test-install: | $(UV)
	$(RUN) --all-extras pytest -m install

lint: | $(UV)
	$(RUN) --all-extras ruff check .
	$(RUN) --all-extras ruff format --check .
	$(RUN) --all-extras mypy
	$(RUN) --all-extras lint-imports

benchmarks: | $(UV)
	$(RUN) --all-extras --group benchmarks python -m benchmarks $(ONLY)

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv
