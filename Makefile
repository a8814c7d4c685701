PYTHON ?= python3
BIN := .venv/bin
LEAN_VERSION := 4.33

.PHONY: demo test test-thorough test-slow lean lint bench

demo: .venv/base
	$(BIN)/python examples/demo.py

# One process, since a second would compile the same kernels again.
test: .venv/dev
	$(BIN)/pytest -q
	@echo "These were the quick tests. The others: make test-thorough, make test-slow, make lean."

test-thorough: .venv/dev
	$(BIN)/pytest -q -n 2 -m "thorough and not slow and not lean"

test-slow: .venv/dev
	$(BIN)/pytest -q -n 2 -m slow

lean: .venv/dev
	@lean --version 2>/dev/null | grep -F "version $(LEAN_VERSION)." || $(MAKE) -s .lean/bin/lean
	REQUIRE_LEAN=1 $(BIN)/pytest -q -m "lean and not slow" tests/proofs/lean

.lean/bin/lean:
	@command -v micromamba >/dev/null || { echo "make lean needs Lean $(LEAN_VERSION) on the PATH," \
	  "or micromamba to install it into .lean/. Neither was found." >&2; exit 1; }
	micromamba create -y -q -p "$(CURDIR)/.lean" --override-channels -c conda-forge lean4=$(LEAN_VERSION)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

bench: .venv/bench
	$(BIN)/python benchmarks/peers.py; labels=$$?; \
	  $(BIN)/python benchmarks/connectivity.py && exit $$labels

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp file for the package alone, and one for each extra in pyproject.toml.
.venv/base .venv/dev .venv/bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(filter-out [base],[$(@F)])"
	touch $@
