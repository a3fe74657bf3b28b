# `make demo` and `make test` each do all their own set-up, on a fresh Debian machine too.

PYTHON ?= python3
VENV ?= .venv
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

BIN := $(VENV)/bin
PIP := "$(BIN)/python" -m pip --disable-pip-version-check --quiet
BUILD := "$(BIN)/python" -m build --quiet --no-isolation --outdir build/dist
SYSTEM := PYTHON="$(PYTHON)" scripts/install-system-packages
BUILD_TOOLS := g++ cmake ninja-build python3-dev python3-venv
TOGETHER := --old-file=develop --jobs=$(JOBS) --output-sync --no-print-directory
KERNEL := mzn_kcsat/kernel
# The newest MiniZinc, compiled to WebAssembly. The tests flatten the solver library with it too.
NPM_MINIZINC := minizinc@4.5.1
NPM_MINIZINC_STAMP := build/npm/$(NPM_MINIZINC)

export CMAKE_BUILD_PARALLEL_LEVEL ?= $(JOBS)
ifneq ($(shell command -v ccache),)
export CMAKE_CXX_COMPILER_LAUNCHER ?= ccache
endif

define prepare_environment
	test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)"
	$(PIP) install build "scikit-build-core>=1.2" "nanobind>=2.5"
	@echo "Building kcsat; the first time takes a few minutes."
endef

.PHONY: demo test develop lint tidy pytest routes sanitize fuzz format clean

demo:
	@$(SYSTEM) $(BUILD_TOOLS) minizinc
	$(prepare_environment)
	$(PIP) install --no-build-isolation .
	"$(BIN)/kcsat" register
	"$${MINIZINC:-minizinc}" --solver kcsat examples/job-shop.mzn

# Checks overlap, to keep every core busy. Some tests must stop in time, so they share the machine
# only with clang-tidy, which gives way.
test: develop
	$(MAKE) $(TOGETHER) routes lint sanitize $(NPM_MINIZINC_STAMP)
	$(MAKE) $(TOGETHER) pytest tidy

# Installs what a user would get: the wheel that is built from the sdist. The sdist keeps the files'
# times, so only what has changed is compiled.
develop:
	@$(SYSTEM) $(BUILD_TOOLS) git minizinc flatzinc toulbar2 nodejs npm
	$(prepare_environment)
	rm -rf build/dist build/source && mkdir -p build/source
	$(BUILD) --sdist -Csdist.reproducible=false
	tar -xzf build/dist/*.tar.gz -C build/source --strip-components=1
	$(BUILD) --wheel -Cbuild-dir='../develop-{wheel_tag}' -Ccmake.define.KCSAT_STRICT=ON build/source
	$(PIP) install --force-reinstall --no-deps build/dist/*.whl
	$(PIP) install --no-compile "$$(echo build/dist/*.whl)[dev]"

lint: develop
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/mypy" --platform win32 --cache-dir .mypy_cache/win32
	find $(KERNEL) -name '*.[ch]pp' | xargs "$(BIN)/clang-format" --dry-run --Werror

tidy: develop
	find $(KERNEL) -name '*.cpp' | xargs -P $(JOBS) -I {} nice -n 19 "$(BIN)/clang-tidy" \
		--quiet {} -- -std=c++17 -I $(KERNEL) \
		-isystem "$$("$(BIN)/python" -m nanobind --include_dir)" \
		-isystem "$$("$(BIN)/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')"

pytest: develop $(NPM_MINIZINC_STAMP)
	"$(BIN)/pytest" -q -n $(JOBS)

routes: develop
	"$(BIN)/pytest" -q -m routes tests/toolchain

# These two are brief without MINUTES. With it, they run for so long from fresh seeds.
sanitize: develop
	PYTHON="$(BIN)/python" JOBS=$(JOBS) scripts/sanitize $(MINUTES)

fuzz: develop
	cd tests && "$(abspath $(BIN))/python" -m fuzzing.parsers $(if $(MINUTES),--minutes $(MINUTES))

$(NPM_MINIZINC_STAMP): | develop
	npm install --prefix build/npm --no-audit --no-fund --ignore-scripts $(NPM_MINIZINC)
	touch $@

format: develop
	"$(BIN)/ruff" check --fix-only
	"$(BIN)/ruff" format
	find $(KERNEL) -name '*.[ch]pp' | xargs "$(BIN)/clang-format" -i

clean:
	rm -rf build
