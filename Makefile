PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
LOWEST := .venv-lowest
# What leans hardest on each dependency: HTTP and the server, file formats, data frames, and SciPy's solvers.
LOWEST_TESTS := tests/app/test_http.py tests/app/test_json_parser.py tests/app/test_embedding.py \
	tests/delivery/test_running_service.py tests/core/tables tests/core/sheets/test_formats.py tests/core/notebook \
	tests/core/numerics/test_numerics.py tests/core/processes/test_transforms.py

.PHONY: compiled run test test-tools test-lowest lint spec stubs clients bench image-test pins

run: $(VENV)/.run compiled  ## Start the service; ARGS="--port 9000 --workers 2" passes flags
	$(BIN)/hazardline serve $(ARGS)

test: $(VENV)/.test compiled  ## Run the tests that need only Python
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not needs" $(ARGS)

test-tools: $(VENV)/.ci compiled  ## Run the rest: browser, proxy, clients and fuzzing; a missing tool skips its tests
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m needs $(ARGS)

# Its kernels have a cache of their own, since another version of Numba would overwrite the usual one.
test-lowest: export NUMBA_CACHE_DIR := $(abspath $(LOWEST))/kernels
test-lowest: $(LOWEST)/.ready  ## Run a part of the tests on the lowest versions that pyproject.toml allows
	$(LOWEST)/bin/hazardline compile
	$(LOWEST)/bin/pytest --numprocesses 2 --dist worksteal -m "not needs" $(LOWEST_TESTS) $(ARGS)

compiled: $(VENV)/.run  ## Compile the kernels, unless their cache is up to date
	$(BIN)/hazardline compile

lint: $(VENV)/.ci
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

spec: $(VENV)/.run  ## Write the OpenAPI spec after a change to a route
	$(BIN)/hazardline openapi > openapi/openapi.json

stubs: $(VENV)/.ci  ## Write the library's type stubs after a change to a public name or field
	$(BIN)/python -m scripts.type_stubs
	$(BIN)/ruff format --quiet pricing_core/*.pyi

clients: $(VENV)/.ci  ## Generate the Python client and the TypeScript types into build/clients
	PATH="$(abspath $(BIN)):$$PATH" sh openapi/generate.sh build/clients

bench: $(VENV)/.bench .venv-financepy/.ready compiled  ## Measure speed against peers; ARGS="book http" picks groups
	$(BIN)/python -m benchmarks $(ARGS)

image-test:  ## Build the Dockerfile with buildah, start it and price through it; needs root
	bash deploy/image-test.sh

pins:  ## Move constraints.txt to the newest versions
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet ".[test,ci,bench]"
	{ head -1 constraints.txt; build/pins/bin/python -m pip freeze --exclude hazardline; } > build/constraints.txt
	mv build/constraints.txt constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.test $(VENV)/.ci $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[test,$*]"
	@touch $@ $(VENV)/.run $(VENV)/.test

$(LOWEST)/.ready: pyproject.toml scripts/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) scripts/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/constraints.txt \
		--editable ".[test]"
	@touch $@

# FinancePy is GPL and pins its own NumPy, so it only ever runs in an environment of its own.
.venv-financepy/.ready:
	$(PYTHON) -m venv .venv-financepy
	.venv-financepy/bin/python -m pip install --quiet --disable-pip-version-check financepy==1.1.2
	@touch $@
