# `make run` serves the dashboard and `make test` checks everything. Each installs what it needs into .venv first.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint browser bench bench-all

run: .venv/.product
	$(BIN)/shortarc serve $(ARGS)

test: lint browser
	$(BIN)/python -c "from shortarc.app.commands.selection import compile_kernels; compile_kernels()"
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/shortarc && ln -sfn ../../../core ../../../app build/typing/shortarc/
	$(BIN)/mypy

# The browser tests use the system's Chromium or Chrome. Without one, Debian's is installed, or else Playwright's.
browser: .venv/.tools
	@command -v "$${SHORTARC_BROWSER:-chromium}" || command -v chromium-browser || command -v google-chrome \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| $(BIN)/playwright install chromium

bench: browser
	$(BIN)/python -m tests.benchmarks.bench_speed
	$(BIN)/python -m tests.benchmarks.bench_page

bench-all: browser
	@status=0; for file in tests/benchmarks/bench_*.py; do \
		echo "== $$file"; $(BIN)/python -m tests.benchmarks.$$(basename $$file .py) || status=1; \
	done; exit $$status

.venv/.product: pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'shortarc needs Python 3.11 or later: make PYTHON=python3.11')"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.tools: .venv/.product
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
