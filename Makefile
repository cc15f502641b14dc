PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8050
REDIS_PORT ?= 6390

BIN := .venv/bin
REQUIREMENTS := pyproject.toml requirements.txt

.PHONY: run cluster test test-install lint bench clean

run: .venv/.run
	$(BIN)/python app.py --host $(HOST) --port $(PORT)

# Redis, a Celery worker and gunicorn. Ctrl-C stops all three.
cluster: export HJB_REDIS_URL = redis://127.0.0.1:$(REDIS_PORT)/0
cluster: .venv/.dev
	$(BIN)/redis-server --bind 127.0.0.1 --port $(REDIS_PORT) --save "" & redis=$$!; \
	$(BIN)/celery -A app:celery worker --concurrency 3 & celery=$$!; \
	trap 'kill $$celery $$redis 2>/dev/null; wait' EXIT; trap exit INT TERM; \
	$(BIN)/gunicorn app:server --bind $(HOST):$(PORT) --workers 2 --threads 24 --keep-alive 30

test: .venv/.dev
	$(BIN)/python -m tests.harness.chromium
	$(BIN)/python -c "from solver.kernels import warm_up; warm_up()"
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/install

# Installs a wheel, and the last commit, each into an environment of its own.
test-install: .venv/.dev
	$(BIN)/pytest -n 2 tests/install

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The peers hold NumPy back, so they get an environment of their own.
bench: $(REQUIREMENTS)
	test -d .venv/bench || $(PYTHON) -m venv .venv/bench
	.venv/bench/bin/pip install --quiet --editable ".[celery,dev,bench]"
	.venv/bench/bin/python -m tests.harness.chromium
	.venv/bench/bin/python -m benchmarks $(PARTS)

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/.run: $(REQUIREMENTS) | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/.dev: $(REQUIREMENTS) | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[celery,dev]"
	touch $@ .venv/.run
