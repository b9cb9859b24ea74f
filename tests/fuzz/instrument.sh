#!/bin/sh
# Runs rustc, with coverage counters and overflow checks for the crates that parse.
case $CARGO_PKG_NAME in
rsimex | rsimex-case | rsimex-fuzz | csv | csv-core | stl_io | bincode | toml | toml_parser)
    case "$*" in *build_script*) exec "$@" ;; esac
    exec "$@" --cfg fuzzing -Coverflow-checks -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
        -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
        -Cllvm-args=-sanitizer-coverage-trace-compares
    ;;
esac
exec "$@"
