# `make demo` and `make test` each do all their own set-up, on a fresh Debian machine too.

PYTHON ?= python3
VENV ?= .venv
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

BIN := $(abspath $(VENV))/bin
PIP := "$(BIN)/python" -m pip --disable-pip-version-check --quiet
SYSTEM := PYTHON="$(PYTHON)" scripts/install-system-packages
BUILD_TOOLS := g++ cmake ninja-build python3-dev python3-venv
KERNEL := mzn_kcsat/kernel
# The newest MiniZinc, compiled to WebAssembly. The tests flatten the solver library with it too.
NPM_MINIZINC := minizinc@4.5.1

export CMAKE_BUILD_PARALLEL_LEVEL ?= $(JOBS)
ifneq ($(shell command -v ccache),)
export CMAKE_CXX_COMPILER_LAUNCHER ?= ccache
endif

# Builds what has changed, and installs the checkout as a user would get it.
# $(1) names the extras, and $(2) says whether compiler warnings are errors.
define install
	test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)"
	$(PIP) install "scikit-build-core>=0.11" "nanobind>=2.5"
	@echo "Building kcsat; the first time takes a few minutes."
	SKBUILD_CMAKE_DEFINE=KCSAT_STRICT=$(2) $(PIP) install --no-build-isolation ".$(1)"
endef

.PHONY: demo test develop lint tidy pytest format clean
.NOTPARALLEL:

demo:
	@$(SYSTEM) $(BUILD_TOOLS) minizinc
	$(call install,,OFF)
	"$(BIN)/kcsat" register
	minizinc --solver kcsat examples/job-shop.mzn

test: lint pytest tidy

develop:
	@$(SYSTEM) $(BUILD_TOOLS) minizinc flatzinc toulbar2 nodejs npm
	$(call install,[dev],ON)

lint: develop
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	find $(KERNEL) -name '*.[ch]pp' | xargs "$(BIN)/clang-format" --dry-run --Werror

tidy: develop
	find $(KERNEL) -name '*.cpp' | xargs -P $(JOBS) -I {} "$(BIN)/clang-tidy" --quiet {} -- \
		-std=c++17 -I $(KERNEL) \
		-isystem "$$("$(BIN)/python" -m nanobind --include_dir)" \
		-isystem "$$("$(BIN)/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')"

pytest: develop build/npm/$(NPM_MINIZINC)
	"$(BIN)/pytest" -q -n $(JOBS)

build/npm/$(NPM_MINIZINC):
	npm install --prefix build/npm --no-audit --no-fund --ignore-scripts $(NPM_MINIZINC)
	touch $@

format: develop
	"$(BIN)/ruff" check --fix-only
	"$(BIN)/ruff" format
	find $(KERNEL) -name '*.[ch]pp' | xargs "$(BIN)/clang-format" -i

clean:
	rm -rf build
