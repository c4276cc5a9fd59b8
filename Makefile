PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo console test test-boot lint bench clean

demo: .venv/.run
	$(BIN)/waferstress demo

console: .venv/.run
	$(BIN)/waferstress console --demo

# The tests start hundreds of processes. Where Python is told to write no bytecode, each would compile the source anew.
test: .venv/.dev
	$(BIN)/python -m compileall -q daemon drivers
	$(BIN)/pytest -n 3 --dist worksteal

# Needs root, and Debian's qemu-system-x86 and mmdebstrap. See docs/operations.md.
test-boot: .venv/.dev
	$(BIN)/pytest tests/boot/story.py --exitfirst --verbose --durations=0 --timeout=0

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m benchmarks.curvature
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.large_folder
	$(BIN)/python -m benchmarks.index_page
	$(BIN)/python -m benchmarks.service
	$(BIN)/python -m benchmarks.growth
	$(BIN)/python -m benchmarks.console

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
