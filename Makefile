PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate

# pip compiles nothing, so Python must keep the bytecode of what it does import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-odoo odoo kernel check check-scripts generator lock

run: .venv/run.installed  ## Serve on http://127.0.0.1:8000; pass options as ARGS="--port 8080"
	$(BIN)/duequote serve $(ARGS)

test: kernel  ## ARGS="tests/engine" runs some
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

test-odoo: odoo kernel  ## The connector against a real Odoo; needs Debian and PostgreSQL
	TEST_ODOO=true $(BIN)/pytest tests/odoo $(ARGS)

odoo: .venv/dev.installed  ## Install it under build/, once
	$(BIN)/python -m tests.odoo.installation

kernel: .venv/dev.installed  ## Compile it once, rather than in each process that tests start
	$(BIN)/python -c 'from app.engine.warmup import warm_up; warm_up()'

check: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-scripts: node_modules/.package-lock.json  ## Needs Node; ARGS=--write formats them
	node .ci/check-scripts.js $(ARGS)

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts

generator: .venv/dev.installed  ## Install openapi-python-client, for the test of generated clients
	$(PYTHON) -m venv .venv/clients
	$(subst $(BIN),.venv/clients/bin,$(INSTALL)) --requirement requirements/generator.txt

lock: .venv/dev.installed  ## Pin what pyproject.toml asks for; ARGS=--upgrade moves the pins
	$(LOCK) $(ARGS) --extra postgres --group dev --output-file requirements/dev.txt
	$(LOCK) --constraint requirements/dev.txt --output-file requirements/run.txt
	$(LOCK) --constraint requirements/dev.txt --extra postgres \
		--output-file requirements/postgres.txt
	$(LOCK) $(ARGS) --constraint requirements/dev.txt --group benchmarks \
		--output-file requirements/benchmarks.txt
	$(BIN)/uv pip compile --group odoo --quiet --python-version 3.11 --no-header --no-annotate \
		$(ARGS) --output-file requirements/odoo.txt
	$(BIN)/uv pip compile --group generator --quiet --python-version 3.11 --no-header --no-annotate \
		$(ARGS) --output-file requirements/generator.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11+ is needed")'
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	$(INSTALL) --requirement $<
	$(INSTALL) --no-deps --editable .
	touch $@
