CARGO ?= cargo
CFLAGS ?= -O2
PREFIX ?= /usr/local
BUILD ?= build/cmake
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
RELEASE := $(TARGET)/release

.PHONY: library install demo test verify bench lint header clean

library:
	$(CARGO) build --release --locked

install:
	cmake -S . -B "$(BUILD)" -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_PREFIX="$(PREFIX)" $(CMAKE_OPTIONS)
	cmake --build "$(BUILD)"
	cmake --install "$(BUILD)"

demo: library
	mkdir -p build
	$(CC) -std=c99 $(CFLAGS) -Iinclude examples/c/kelvin_helmholtz.c -o build/kelvin_helmholtz \
		-L"$(RELEASE)" -Wl,-rpath,"$(RELEASE)" -lrsimex -lm
	build/kelvin_helmholtz build/halfway.ckpt build/alpha.png

test: library
	$(CARGO) test --release --locked
	tests/hosts.sh "$(TARGET)"

verify:
	$(CARGO) run --release --locked --example verify -- "$(TARGET)/verification" $(SECTIONS)
	python3 -m venv "$(TARGET)/figures" && "$(TARGET)/figures/bin/pip" install --quiet numpy matplotlib
	"$(TARGET)/figures/bin/python" tests/verification/figures.py "$(TARGET)/verification" docs/figures

bench:
	benches/peers/prepare.sh "$(TARGET)/peers"
	RSIMEX_PEERS="$(TARGET)/peers" $(CARGO) bench --locked --bench speed -- $(SECTIONS)

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	python3 -m venv "$(TARGET)/lint" && "$(TARGET)/lint/bin/pip" install --quiet ruff==0.17.8 mypy==2.5.0 numpy hatchling
	"$(TARGET)/lint/bin/ruff" check --no-cache .
	"$(TARGET)/lint/bin/mypy" --cache-dir "$(TARGET)/lint/cache" bindings/python examples/python

header:
	RSIMEX_WRITE_HEADER=1 $(CARGO) test --release --locked --test suite header

clean:
	$(CARGO) clean
	rm -rf build
