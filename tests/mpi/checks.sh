# The checks of the MPI build. tests/hosts.sh reads this file.

# Ranks stay on this machine, in shared memory, and may outnumber its cores.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
mpi_library=$target/mpi
mpi_link=(-I"$root/include" -L"$mpi_library" -Wl,-rpath,"$mpi_library" -lrsimex -lm)
mpi_tools="mpicc mpirun $(ls /usr/lib*/llvm*/lib/libclang.so /usr/lib*/libclang.so 2>/dev/null | head -1 | grep . || echo libclang)"

mpi_build() {
    CARGO_TARGET_DIR=$target make -C "$root" mpi && for file in "$library" "$mpi_library"; do
        nm -D --defined-only "$file/librsimex.so" | cut -d' ' -f3 | cksum
    done | uniq | wc -l | grep -x 1 && ! readelf -d "$library/librsimex.so" | grep libmpi
}

# on_ranks "COUNTS" ARGUMENT...: runs ./program on each count of ranks, with each argument.
on_ranks() {
    local counts=$1 count argument
    shift
    for count in $counts; do
        for argument in "$@"; do
            rm -rf run && mkdir run && (cd run && timeout 200 mpirun -n "$count" ../program "$argument") || return
        done
    done
}

mpi_c() {
    mpicc -std=c99 -O1 "${warnings[@]}" -Wconversion "$root/examples/c/mpi_bubble.c" -o program "${mpi_link[@]}" &&
        on_ranks "1 2 3 4" 2 3
}

mpi_fortran() {
    mpifort -std=f2008 -O1 -Wall -Wextra -Werror "$root"/bindings/fortran/{rsimex_c,rsimex}.f90 \
        "$root/examples/fortran/mpi_blast.f90" -o program "${mpi_link[@]}" && on_ranks "1 2 3 4" 2 3
}

mpi_test() {
    mpicxx -std=c++17 -O1 "${warnings[@]}" -Wconversion -Wshadow "$root/tests/mpi/$1.cpp" -o program "${mpi_link[@]}" &&
        on_ranks "$2" "$root/tests/data"
}

check "MPI: both builds export the same calls" "$mpi_tools nm readelf" mpi_build
check "MPI: the example in C" "$mpi_tools" mpi_c
check "MPI: the example in Fortran" "$mpi_tools mpifort $FC" mpi_fortran
check "MPI: flows" "$mpi_tools mpicxx" mpi_test flows "2 4"
check "MPI: files" "$mpi_tools mpicxx" mpi_test files "1 3 4"
check "MPI: errors" "$mpi_tools mpicxx" mpi_test errors "2 3"
