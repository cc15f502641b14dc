PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8050
REDIS_PORT ?= 6390

BIN := .venv/bin
REQUIREMENTS := pyproject.toml requirements.txt

NODE := PATH="$(CURDIR)/$(BIN):$(CURDIR)/node_modules/.bin:$$PATH"
WARM_UP := $(BIN)/python -c "from solver.kernels import warm_up; warm_up()"

.PHONY: run cluster quick test test-full test-tools test-scripts test-install lint bench pictures clean

run: .venv/.run
	$(BIN)/python app.py --host $(HOST) --port $(PORT)

# Redis, a Celery worker and gunicorn. Ctrl-C stops all three.
cluster: export HJB_REDIS_URL = redis://127.0.0.1:$(REDIS_PORT)/0
cluster: .venv/.dev
	server=$$($(BIN)/python -m tests.harness.redis_server) || exit; \
	"$$server" --bind 127.0.0.1 --port $(REDIS_PORT) --save "" & redis=$$!; \
	$(BIN)/celery -A app:celery worker --concurrency 3 & celery=$$!; \
	trap 'kill $$celery $$redis 2>/dev/null; wait' EXIT; trap exit INT TERM; \
	$(BIN)/gunicorn app:server --bind $(HOST):$(PORT) --workers 2 --threads 24 --keep-alive 30

# What needs no browser or server, and is not slow.
quick: test-scripts
	$(WARM_UP)
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow and not full" tests/solver tests/page tests/frozen tests/test_*.py

test: test-scripts test-tools
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/install -m "not full"

# What `make test` leaves out: clusters, faults, long sweeps and long tours of the page.
test-full: test-tools
	$(BIN)/python -m tests.harness.redis_server
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/install -m full

test-tools: .venv/.dev
	$(BIN)/python -m tests.harness.chromium
	$(WARM_UP)

test-scripts: .venv/.dev
	$(NODE) node --test --test-reporter=dot "tests/scripts/*.test.js"

# Installs a wheel, and the last commit, each into an environment of its own, and
# resolves the requirements to wheels for Linux, both Macs and Windows.
test-install: .venv/.dev
	$(BIN)/pytest -n 2 tests/install

lint: node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m layouts.schema | $(NODE) json2ts --no-additionalProperties > assets/js/messages.d.ts
	$(NODE) biome check --error-on-warnings
	$(NODE) tsc

# The peers hold NumPy back, so they get an environment of their own.
bench: $(REQUIREMENTS)
	test -d .venv/bench || $(PYTHON) -m venv .venv/bench
	.venv/bench/bin/pip install --quiet --editable ".[celery,dev,bench]"
	.venv/bench/bin/python -m tests.harness.chromium
	.venv/bench/bin/python -m tests.harness.redis_server
	.venv/bench/bin/python -m benchmarks $(PARTS)

pictures: test-tools
	$(BIN)/python -m docs.take_pictures

clean:
	rm -rf .venv node_modules build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/.run: $(REQUIREMENTS) | $(BIN)/python
	$(BIN)/python -m pip install --prefer-binary --editable .
	touch $@

.venv/.dev: $(REQUIREMENTS) | $(BIN)/python
	$(BIN)/python -m pip install --prefer-binary --editable ".[celery,dev]"
	touch $@ .venv/.run

node_modules/.installed: package.json .venv/.dev
	$(NODE) npm install --no-package-lock --no-audit --no-fund
	touch $@
