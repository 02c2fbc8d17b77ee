# Each target sets up what it needs in .venv. Pass flags on with ARGS, as in `make run ARGS="--port 9000"`.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# An editable install leaves this out, and where Python may not write it each process would start 0.7 s later.
BYTECODE := $(BIN)/python -m compileall -q gridsolve service solver

# Where micromamba is at hand, the embedded server is conda-forge's build. Otherwise see docs/deployment.md.
VALKEY := ! command -v micromamba > /dev/null || test -e $(BIN)/valkey-server || { \
	micromamba create --quiet --yes --prefix ./.venv/valkey --override-channels --channel conda-forge valkey-server=9.1 \
	&& ln -sf ../valkey/bin/valkey-server $(BIN)/; } || echo "conda-forge's Valkey could not be installed; going on without it."

.PHONY: install run test lint bench soak openapi

install: .venv/has-service

run: .venv/has-service
	@exec $(BIN)/gridsolve serve --demo --log-level warning $(ARGS)

# The kernels are compiled first, or each test process would compile them for itself.
test: .venv/has-test
	$(BIN)/python -c "from gridsolve.service.jobs.kernels import compile_all; compile_all()"
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

soak: .venv/has-test
	$(BIN)/python -m benchmarks.soak $(ARGS)

openapi: .venv/has-service
	$(BIN)/gridsolve openapi > .venv/openapi.yaml
	mv .venv/openapi.yaml openapi.yaml

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'gridsolve needs Python 3.11 or later; name one with PYTHON=')"
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/has-service: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@$(VALKEY)
	@$(BYTECODE)
	@touch $@

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	@$(VALKEY)
	@$(BYTECODE)
	@touch $@ .venv/has-service
