#!/usr/bin/env bash
# Builds and runs the programs that test the shared library from outside.
# Usage: tests/hosts.sh LIBRARY_FOLDER
set -u
root=$(cd "$(dirname "$0")/.." && pwd)
library=$(cd "$1" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1

: "${CC:=cc}" "${CXX:=c++}"
warnings=(-Wall -Wextra -Wpedantic -Werror)
link=(-L"$library" -Wl,-rpath,"$library" -lrsimex -lm -pthread)
passed=0 failed=0 skipped=0

# check NAME TOOLS COMMAND...: runs the command unless one of the tools is missing.
check() {
    local name=$1 tools=$2 tool
    shift 2
    for tool in $tools; do
        command -v "$tool" >/dev/null && continue
        if [ -n "${CI:-}" ]; then
            echo "FAILED: $name needs $tool" && failed=$((failed + 1))
        else
            echo "*** SKIPPED: $name needs $tool ***" && skipped=$((skipped + 1))
        fi
        return
    done
    if ("$@") >log 2>&1 </dev/null; then
        echo "ok: $name" && passed=$((passed + 1))
    else
        echo "FAILED: $name" && cat log && failed=$((failed + 1))
    fi
}

build_c() {
    $CC -std=c99 -O1 -g "${warnings[@]}" -Wconversion -I"$root/include" "$1" -o program "${link[@]}"
}

# The library prints nothing, so a test that passes is silent.
silent_c_test() {
    build_c "$1" && timeout 300 "$scratch/program" >output 2>&1
    local status=$?
    cat output
    [ "$status" = 0 ] && [ ! -s output ]
}

demo() {
    build_c "$root/examples/c/kelvin_helmholtz.c" && ./program demo.ckpt demo.png 24 && [ -s demo.png ]
}

for source in "$root"/tests/c/*.c; do
    check "C: $(basename "$source" .c)" "$CC" silent_c_test "$source"
done
check "C: the demo" "$CC" demo
check "the header as C++" "$CXX" $CXX -std=c++11 "${warnings[@]}" -fsyntax-only -x c++ "$root/include/rsimex.h"

echo "hosts: $passed passed, $failed failed, $skipped skipped"
[ "$failed" = 0 ]
