# make demo | check | test | lint | bench | fuzz | install | uninstall | dist | qgis-plugin | wheel | generated
#    | test-bare | test-installers | test-dist

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
PYTHON ?= python3

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ABI := $(shell sed -n 's/^.define TGUARD_ABI_VERSION //p' include/terrainguard.h)
OUT := $(or $(CARGO_TARGET_DIR),target)/release
VENV := target/venv
DIST_VENV := target/tools/python

GDAL_VERSION ?= $(shell packaging/gdal-bindings)
ifneq ($(GDAL_VERSION),)
export GDAL_VERSION
endif

ifeq ($(OS),Windows_NT)
LIBRARY := terrainguard.dll
SONAME := $(LIBRARY)
REALNAME := $(LIBRARY)
SYSTEM_LIBS := -lstdc++
else ifeq ($(shell uname -s),Darwin)
LIBRARY := libterrainguard.dylib
SONAME := libterrainguard.$(ABI).dylib
REALNAME := libterrainguard.$(ABI).$(VERSION).dylib
SYSTEM_LIBS := -lc++
else
LIBRARY := libterrainguard.so
SONAME := $(LIBRARY).$(ABI)
REALNAME := $(SONAME).$(VERSION)
SYSTEM_LIBS := -lstdc++ -lpthread -ldl -lm
endif

.PHONY: build demo test build-tests test-python test-newer-gdal test-bare lint bench fuzz install uninstall qgis-plugin wheel generated test-installers
.PHONY: check test-rust test-quick build-loading install-built dist test-dist

build:
	@scripts/install-packages build
	@# HiGHS is built with CMake, which would put it under DESTDIR.
	env -u DESTDIR $(CARGO) build --release --locked
	@[ $(LIBRARY) = $(SONAME) ] || ln -sf $(LIBRARY) $(OUT)/$(SONAME)

demo: build
	@mkdir -p target/demo
	$(OUT)/terrainguard site --dem examples/data/jacksboro.tif --line examples/data/jacksboro_route.geojson \
		--mast 10 --target 1.5 --range 3000 --sides any --corridor 1000 \
		-o target/demo/masts.gpkg --plot target/demo/masts.svg --report target/demo/report.html
	@echo "Open target/demo/report.html in a browser. Beside it are masts.gpkg and masts.svg."

$(VENV)/ready: python/requirements-dev.txt
	@scripts/install-packages test
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r $<
	@touch $@

# Everything with HiGHS in it uses the release profile, so that HiGHS is built once. Steps that keep only one core
# busy run beside others, and so do the targets in ALSO: make test ALSO=lint
test:
	@scripts/install-packages build
	@$(MAKE) --no-print-directory -j2 build-tests $(VENV)/ready build-loading
	@scripts/install-packages test
	@$(MAKE) --no-print-directory -j2 --output-sync -o build-loading test-python test-rust $(ALSO) test-quick test-newer-gdal

test-rust:
	$(CARGO) test --release --locked

# Format, lint and the quick tests. None of it builds HiGHS or a release.
check: $(VENV)/ready
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --no-default-features --features gdal,cli --all-targets -- -D warnings
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	@$(MAKE) --no-print-directory test-quick

# Worked and seeded cases of each solver and each reader of tables, with checks for overflow.
QUICK_TESTS := paper:: signal:: terrain:: siting:: targets:: rules:: money:: cameras:: links:: leeway:: revising:: \
	build_order:: comparing:: live::a_ live::completing every_point::small_cases tables:: option_table:: fuzzed::damaged_lists fuzzed::damaged_fields
test-quick:
	$(CARGO) test --no-default-features --locked --test suite -- $(QUICK_TESTS)

build-tests: qgis-plugin
	$(CARGO) test --release --locked --no-run

# A quick build that looks for GDAL, as those of `make dist` do.
build-loading:
	GDAL_VERSION=3.6.0 GDAL_LIB_DIR=$(abspath packaging/no-gdal) CARGO_PROFILE_DEV_OPT_LEVEL=0 \
		CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 \
		$(CARGO) build --locked --no-default-features --features load-gdal,cli --target-dir target/loading

test-python: build-loading
	TERRAINGUARD_LIBRARY=$(abspath $(OUT))/$(LIBRARY) $(VENV)/bin/pytest -m "not rebuilds and not dist"

test-newer-gdal:
	scripts/newer-gdal $(VENV)/bin/python $(OUT)/terrainguard target/newer-gdal
	TERRAINGUARD_COMMAND=$(abspath target/newer-gdal) $(CARGO) test --release --locked --test suite -- command

# The Rust tests again, without the default features, and with checks for overflow.
test-bare:
	$(CARGO) test --no-default-features --locked

# Installs from git with pip and with cargo. Each builds everything from nothing.
test-installers: $(VENV)/ready build
	TERRAINGUARD_LIBRARY=$(abspath $(OUT))/$(LIBRARY) $(VENV)/bin/pytest -m rebuilds

$(DIST_VENV)/ready: packaging/requirements.txt
	@scripts/install-packages dist
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet -r $<
	@touch $@

dist: $(DIST_VENV)/ready
	@scripts/install-packages dist
	$(DIST_VENV)/bin/python packaging/dist.py $(VERSION)

# Installs each of those files as its user would. The plain build gives the plans to compare, and the command's tests.
test-dist: dist $(VENV)/ready build-tests
	@scripts/install-packages test-dist
	TERRAINGUARD_LIBRARY=$(abspath $(OUT))/$(LIBRARY) $(VENV)/bin/pytest -m dist

lint: $(VENV)/ready
	$(CARGO) fmt --check
	rustfmt --check --edition 2024 fuzz/targets/*.rs
	$(CARGO) clippy --release --locked --all-targets -- -D warnings
	$(CARGO) clippy --release --locked --features load-gdal -- -D warnings
	$(CARGO) clippy --release --no-default-features --locked --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --release --no-default-features --locked --no-deps
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

target/bench-venv/ready: benches/peers/requirements.txt
	@scripts/install-packages bench
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet -r $<
	@touch $@

# JOBS picks some of them: make bench JOBS="linear masts"
bench: build target/bench-venv/ready
	@scripts/install-packages bench
	cd packaging && $(PYTHON) -c 'import tools; tools.conda_environment("bench-gdal", ["libgdal-core=3.13"])'
	$(CARGO) bench --locked --bench peers -- $(JOBS)

FUZZ_SECONDS ?= 60
fuzz:
	@command -v cargo-fuzz > /dev/null || $(CARGO) install cargo-fuzz
	for target in table calls; do \
		$(CARGO) fuzz run --fuzz-dir fuzz/.crate --sanitizer none -a $$target -- -max_total_time=$(FUZZ_SECONDS) -timeout=10 || exit; \
	done

# Writes the files that follow from the Rust code: the header, and Python's and the manual's lists of options and columns.
generated:
	@touch build.rs
	TERRAINGUARD_REWRITE=1 $(CARGO) test --no-default-features --locked --test suite -- option_table result_tables
	cp "$$(ls -t $(OUT)/../debug/build/terrainguard-*/out/terrainguard.h | head -n 1)" include/

qgis-plugin: build
	$(PYTHON) packaging/qgis_zip.py $(OUT)/$(LIBRARY) $(VERSION) target/terrainguard-qgis.zip

wheel: $(VENV)/ready build
	$(VENV)/bin/pip wheel --no-deps --wheel-dir target/wheels .

# Under sudo there may be no cargo. It then installs what `make` has built.
install: $(if $(shell command -v $(CARGO)),build)
install install-built:
	@packaging/install install

uninstall:
	@packaging/install uninstall

install install-built uninstall: export DESTDIR := $(DESTDIR)
install install-built uninstall: export PREFIX := $(PREFIX)
install install-built uninstall: export LIBDIR := $(LIBDIR)
install install-built uninstall: export TGUARD_NAMES := $(VERSION) $(LIBRARY) $(SONAME) $(REALNAME) $(SYSTEM_LIBS)
install install-built uninstall: export TGUARD_BUILT := $(OUT)
