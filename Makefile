PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH)

.PHONY: demo test test-slow test-cluster lint docs bench

# The mpich extra brings its own mpirun. On a cluster, install without it: see docs/cluster.md.
$(VENV)/.installed: pyproject.toml
	test -x $(VENV)/bin/python || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --editable '.[mpich,dev]'
	touch $@

demo: $(VENV)/.installed
	$(VENV)/bin/mpirun -n 2 $(VENV)/bin/hpcolg run two-regions -o out.h5

# The kernels are compiled first, so that the test workers do not each do it.
test: $(VENV)/.installed
	$(VENV)/bin/python -c "from hpcolg.households.shooting.compiled import kernels; kernels()"
	$(VENV)/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

test-slow: $(VENV)/.installed
	$(VENV)/bin/pytest -q -m "slow and not cluster"

test-cluster: $(VENV)/.installed
	bash .ci/cluster

lint: $(VENV)/.installed
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

docs: $(VENV)/.installed
	$(VENV)/bin/python docs/generate.py

bench: $(VENV)/.installed
	$(VENV)/bin/python -m benchmarks
