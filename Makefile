# Every target sets up what it needs in $(VENV), from Python, make and a C compiler.
PYTHON ?= python3
VENV ?= .venv
RUN := $(VENV)/bin/python
PIP := $(RUN) -m pip install --quiet --disable-pip-version-check
# The tests start many processes, and each would otherwise compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := pytest --numprocesses=2 --dist=worksteal
CYTHON := $(wildcard pinth/*.pyx pinth/*.pxd pinth/wrappers/*.pxi)
KERNELS := $(wildcard pinth/kernels/*.h pinth/kernels/*/*.[ch])
CORE := setup.py pyproject.toml $(CYTHON) $(KERNELS)
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: demo build test quick lint package bench calibrate sanitize races lowest cross wide \
	windows pythons wheels clean

demo: build
	@$(VENV)/bin/pinth digits 1e6 --count 1

build: $(VENV)/.built

$(RUN):
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(CORE) | $(RUN)
	@echo "Building pinth in $(VENV)" >&2
	@rm -f pinth/*.so
	@$(PIP) --editable . >&2
	@touch $@

# The extras of pyproject.toml, without building again.
$(VENV)/.with-%: pyproject.toml | build
	$(RUN) tools/extras.py $* | $(PIP) --requirement /dev/stdin
	@touch $@

test: build $(VENV)/.with-test
	$(RUN) -m $(PYTEST) $(ARGS)

# The public functions, the kernels and the main methods, in under half a minute.
QUICK := pinth tests/test_api.py tests/test_docstrings.py tests/test_modular.py tests/test_search.py \
	tests/test_sequence.py tests/kernels/test_products.py tests/kernels/test_choice.py \
	tests/extractors/test_methods.py
quick: build $(VENV)/.with-test
	$(RUN) -m $(PYTEST) $(QUICK) $(ARGS)

lint: build $(VENV)/.with-test $(VENV)/.with-lint
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	PATH="$(abspath $(VENV))/bin:$$PATH" cython-lint $(CYTHON)
	$(VENV)/bin/clang-format --dry-run --Werror $(KERNELS) tests/kernels/*.[ch]
	$(VENV)/bin/lint-imports --no-cache
	$(RUN) tools/check_includes.py
	$(RUN) -m mypy
	$(RUN) -m mypy --platform win32
	$(RUN) -m mypy.stubtest --mypy-config-file pyproject.toml --allowlist tools/stubtest-allowlist.txt pinth._core

# The wheel is built from the sdist, installed alone, and run from outside the checkout.
package: $(VENV)/.with-lint
	rm -rf dist
	$(RUN) -m build --outdir dist . > /dev/null
	PYTHON=$(PYTHON) tools/check-install.sh dist/*.whl

bench: build $(VENV)/.with-test $(VENV)/.with-bench
	$(VENV)/bin/pinth bench --known tests/data/known-digits.txt $(ARGS)

# Measures the times of pinth/costs/table.py, and prints them. Run nothing else meanwhile.
calibrate: build $(VENV)/.with-test
	@$(RUN) tools/calibrate.py

# Needs gcc. It works on a copy, so the build in this checkout stays as it is. Sanitizers take
# memory and addresses of their own, so the tests of those are left out.
sanitize: races $(VENV)/.with-test $(VENV)/.with-build
	rm -rf build/sanitize && mkdir -p build/sanitize
	cp -R pinth tests tools docs *.md LICENSE setup.py pyproject.toml build/sanitize
	cd build/sanitize && CC=gcc CFLAGS="-g $(SANITIZE) -fno-wrapv" LDFLAGS="$(SANITIZE)" \
		$(abspath $(RUN)) setup.py --quiet build_ext --inplace --force
	cd build/sanitize && PYTHONPATH=$$PWD ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		$(abspath $(RUN)) -m $(PYTEST) -m "not resident" $(ARGS)

# Teams of threads under ThreadSanitizer. It cannot see into GMP, so these are the checks that run
# without Python. It needs its addresses where it expects them.
CHECK := -std=gnu11 -ffp-contract=off -Wall -Wextra -Wno-missing-field-initializers -Werror \
	-DPINTH_NO_GMP -Ipinth/kernels tests/kernels/*.c pinth/kernels/*/*.c -lm -pthread
races:
	@mkdir -p build
	gcc -O1 -fsanitize=thread $(CHECK) -o build/check-races
	TSAN_OPTIONS=halt_on_error=1 setarch -R build/check-races

# Builds and tests a copy, in an environment of its own, on the lowest version that pyproject.toml
# allows of each requirement but the linters. Unless PYTHON is given, it takes the oldest supported
# Python if the path or pyenv has it. A newer Python gets the lowest versions that have a wheel for it.
LOWEST := build/lowest
UV_INSTALL := .venv/bin/uv pip install --python .venv/bin/python
ifeq ($(origin PYTHON),file)
lowest: OLDEST = $(shell sed -n 's/^requires-python = ">=\(.*\)"/\1/p' pyproject.toml)
lowest: PYTHON = $(shell PYENV_VERSION=$(OLDEST) python$(OLDEST) \
	-c 'import sys; print(sys.executable)' 2> /dev/null || echo python3)
endif
lowest:
	rm -rf $(LOWEST) && mkdir -p $(LOWEST)
	cp -R pinth tests tools docs *.md LICENSE setup.py pyproject.toml $(LOWEST)
	rm -f $(LOWEST)/pinth/*.so
	$(PYTHON) -m venv $(LOWEST)/.venv
	$(LOWEST)/.venv/bin/python -m pip install --quiet --disable-pip-version-check uv
	cd $(LOWEST) && $(UV_INSTALL) --resolution lowest-direct --only-binary :all: \
		--requirement pyproject.toml --extra build --extra test --extra bench
	cd $(LOWEST) && $(UV_INSTALL) --no-build-isolation --no-deps --editable .
	cd $(LOWEST) && .venv/bin/python -m $(PYTEST) $(ARGS)

# The next four run on x86-64 Linux. They need micromamba, and the Debian packages that
# docs/architecture.md lists.
CROSS_TOOLS := $(VENV)/.with-build $(VENV)/.with-wheels

# Every wheel that can be built here, in wheelhouse/. It also checks the workflow that builds the rest.
wheels: $(CROSS_TOOLS)
	$(RUN) tools/wheels.py
	$(RUN) tools/environments.py actionlint

# The tests in a Windows Python, under wine.
windows: $(CROSS_TOOLS)
	$(RUN) tools/environments.py windows $(ARGS)

# The tests on the oldest and the newest CPython, and on a free-threaded one.
pythons: $(CROSS_TOOLS)
	$(RUN) tools/environments.py oldest $(ARGS)
	$(RUN) tools/environments.py newest $(ARGS)
	$(RUN) tools/environments.py free-threaded $(ARGS)

# Links the extension for macOS. On AArch64 Linux under qemu, runs the C checks and the quick tests.
cross: $(CROSS_TOOLS)
	$(RUN) tools/wheels.py macos-arm64 macos-x86_64
	aarch64-linux-gnu-gcc -O3 -static $(CHECK) -o build/check-aarch64
	qemu-aarch64 -cpu max build/check-aarch64
	$(RUN) tools/environments.py aarch64 $(or $(ARGS),$(QUICK))

# The vector routines at the width of AVX-512, on a CPU that has only AVX2. qemu has no AVX-512.
wide:
	@mkdir -p build
	gcc -O2 -Wno-psabi -Itests/kernels/eight_lanes $(CHECK) -o build/check-wide
	build/check-wide

clean:
	rm -rf $(VENV) build dist wheelhouse pinth.egg-info pinth/*.so
