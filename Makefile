PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: setup run test lint format verify bench clean

setup: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[all,dev]"
	$(BIN)/python -m compileall -q relcli
	touch $@

run: $(READY)
	$(BIN)/relcli run ship.yaml

test: $(READY)
	$(BIN)/python -m pytest -q -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(READY)
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

verify: $(READY)
	$(BIN)/python -m tests.verify
	$(BIN)/python -m tests.verify.false_alarms
	$(BIN)/python -m tests.verify.effects
	$(BIN)/python -m tests.verify.trends
	$(BIN)/python -m tests.verify.lowest
	$(BIN)/python -m tests.verify.jags
	$(BIN)/python -m tests.verify.scram

bench: $(READY)
	$(BIN)/python -m tests.benchmarks

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache dist
