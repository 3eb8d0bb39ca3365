PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint reference bench

demo: .venv/installed
	$(BIN)/hydrorel msr inp_models/twenty_pipe.inp --magnitude 7

# The tests start many processes, and without bytecode each would compile the source and the tests anew.
# Idle threads of the linear algebra would spin against the tests, which use every core already.
test: .venv/installed
	$(BIN)/python -m compileall -q hydrorel
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 \
		$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples tests/data/user_script.py
	$(BIN)/lint-imports

reference: .venv/installed
	$(BIN)/python docs/option_tables.py

bench: .venv/installed
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/city.py
	$(BIN)/python benchmarks/grids.py
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/error_bars.py
	$(BIN)/python benchmarks/damage_models.py
	$(BIN)/python benchmarks/memory.py
	$(BIN)/python benchmarks/large_tables.py
	$(BIN)/python benchmarks/hazard.py
	$(BIN)/python benchmarks/conformance.py
	$(BIN)/python benchmarks/decisions.py
	$(BIN)/python benchmarks/plans.py city
	$(BIN)/python benchmarks/sensitivity.py
	$(BIN)/python benchmarks/recovery_conformance.py
	$(BIN)/python benchmarks/screens_speed.py
	$(BIN)/python benchmarks/screens_accuracy.py
	$(BIN)/python benchmarks/roads.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
