# The checks of the preCICE adapter. tests/hosts.sh reads this file.

# adapter FOLDER: builds it against the libprecice.so there.
adapter() {
    PRECICE_LIBRARY_DIR=$1 cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$target" \
        --workspace && mv "$library/rsimex-precice" .
}

against_the_double() {
    local case scheme
    mkdir -p double && touch precice-config.xml &&
        $CC -std=c99 "${warnings[@]}" -Wconversion -shared -fPIC "$root/tests/precice/double.c" -o double/libprecice.so -lm &&
        adapter "$scratch/double" || return
    for case in surface volume; do
        for scheme in 'explicit"' 'implicit"' 'whole implicit"\nsubcycle = false'; do
            sed "s/NAME\"/$scheme/" "$root/tests/precice/$case.toml" >case.toml && rm -rf case.out &&
                ./rsimex-precice case.toml | grep content && [ -s case.out/fields_00001.vti ] || return
        done
    done
    sed 's/"energy"/"enrgy"/' "$root/tests/precice/volume.toml" >case.toml
    ./rsimex-precice case.toml 2>&1 | grep 'did you mean "energy"'
}

# The two halves against the whole pipe: the L1 difference of p over all frames, and Joukowsky's rise.
against_precice() {
    adapter "$(pkg-config --variable=libdir libprecice)" && cp "$root"/bindings/precice/water-hammer/* . &&
        "$library/rsimex" run "$root/examples/cases/water_hammer.toml" --set 'grid.cells = [200]' \
            --set 'scheme.max_dt = 2.5e-4' --set 'run.end_time = 0.25' --set 'output.every = 0.01' 2>/dev/null || return
    # preCICE listens on every interface, so it gets a network that has only loopback.
    unshare --map-root-user --net sh -c 'ip link set lo up && { timeout 300 ./rsimex-precice upstream.toml &
        timeout 300 ./rsimex-precice downstream.toml && wait $!; }' || return
    for frame in water_hammer.out/fields_*.csv; do
        tail -qn+2 {up,down}stream.out/"${frame#*/}" | cut -d, -f5 | paste -d, - <(tail -n+2 "$frame")
    done | awk -F, 'function abs(x) { return x < 0 ? -x : x }
        { difference += abs($1 - $6); size += abs($6 - 1e6) } abs($2 - 0.06) < 1e-9 && $3 == 37.75 { rise = $1 - 1e6 }
        END { printf "L1 difference %.3f %%, rise %.0f Pa\n", 100 * difference / size, rise
              exit !(NR == 26 * 200 && difference < 0.01 * size && abs(rise / 158484 - 1) < 0.01) }'
}

check "preCICE: the adapter against a test double" "$CC cargo" against_the_double
if pkg-config --atleast-version=3 libprecice 2>/dev/null; then
    check "preCICE: water hammer with the real library" "cargo unshare ip awk" against_precice
elif [[ preCICE =~ $pattern ]]; then
    # Debian 12 has no package of it, so this is no failure even in CI.
    echo "*** SKIPPED: the run with the real preCICE, which pkg-config does not find ***" && skipped=$((skipped + 1))
fi
