PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/installed

.PHONY: demo test lint bench

demo: $(INSTALLED)
	"$(BIN)/lifetab" demo

test: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 "$(BIN)/pytest" -q -n 2 --dist loadfile

bench: $(INSTALLED)
	"$(BIN)/python" -m pip install --quiet --constraint constraints.txt --editable ".[bench]"
	for script in benchmarks/*.py; do "$(BIN)/python" "$$script" || exit; done

# mypy and import-linter cannot follow the package-dir mapping, so they read the folders staged as one tree.
lint: $(INSTALLED)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R lifetab build/typed/ && cp -R flows raw sql transforms warehouse build/typed/lifetab/
	cd build/typed && "$(BIN)/mypy" --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p lifetab
	cd build/typed && "$(BIN)/lint-imports" ../../pyproject.toml --no-cache

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch "$@"
