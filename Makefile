# Every target sets up what it needs in .venv, at the versions in constraints.txt.
PYTHON ?= python3
FORMATS ?= html,tex$(if $(shell command -v pdflatex),$(comma)pdf)
comma := ,
BIN := .venv/bin

.PHONY: report test lint mutation benchmark reference clean

report: .venv/.product
	$(BIN)/estimation run specs --out reports --formats $(FORMATS) --jobs 2

test: .venv/.development
	$(BIN)/pytest -q -n auto --dist loadfile

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Plants a seeded sample of faults, and lists those that the tests miss. See docs/validation.md.
SEED ?= 1
mutation: .venv/.development
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[mutation]'
	$(BIN)/python -m scripts.mutation --seed $(SEED)

# Needs GNU time, gretl, R's plm and BMS, and a machine with nothing else to do. See docs/benchmarks.md.
benchmark: .venv/.product
	$(BIN)/python -m benchmarks.peers
	$(BIN)/python -m benchmarks.model_search
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.fixed_costs

# Rewrites docs/spec-reference.md and schemas/ from the options' types and docstrings.
reference: .venv/.development
	$(BIN)/python -m scripts.write_reference

clean:
	rm -rf .venv .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name it with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/.development: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@ .venv/.product
