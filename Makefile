# `make run` serves the dashboard and `make test` checks everything. Each installs what it needs into .venv first.
PYTHON ?= python3
BIN := .venv/bin
# The tools' install compiles no bytecode, to save time, so each module must keep it from its first import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint kernels chromium browser bench bench-all

run: .venv/.product
	$(BIN)/shortarc serve $(ARGS)

test:
	$(MAKE) --no-print-directory --jobs=2 browser lint kernels
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/shortarc && ln -sfn ../../../core ../../../app build/typing/shortarc/
	$(BIN)/mypy

kernels: .venv/.tools
	$(BIN)/python -c "from shortarc.app.commands.selection import compile_kernels; compile_kernels()"

# The browser tests use the system's Chromium or Chrome. Without one, Debian's is installed, or else Playwright's.
# Debian's headless shell is Chromium without its window, and runs them a little faster.
FIND_BROWSER := command -v "$${SHORTARC_BROWSER:-chromium-headless-shell}" || command -v chromium \
	|| command -v chromium-browser || command -v google-chrome

chromium:
	@$(FIND_BROWSER) || { [ "$$(id -u)" = 0 ] && apt-get update -qq \
		&& apt-get install -y -qq --no-install-recommends chromium-headless-shell fonts-dejavu-core >/dev/null; } || true

browser: chromium .venv/.tools
	@{ $(FIND_BROWSER); } >/dev/null || $(BIN)/playwright install chromium

bench: browser
	$(BIN)/python -m tests.benchmarks.bench_speed
	$(BIN)/python -m tests.benchmarks.bench_page

bench-all: browser
	@status=0; for file in tests/benchmarks/bench_*.py; do \
		echo "== $$file"; $(BIN)/python -m tests.benchmarks.$$(basename $$file .py) || status=1; \
	done; exit $$status

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'shortarc needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch .venv/.product $@
