// What the MPI tests share: assertions, and a flow that uses everything a host can give.
#ifndef COMMON_HPP
#define COMMON_HPP

#undef NDEBUG
#define MPICH_SKIP_MPICXX
#define OMPI_SKIP_MPICXX
#include <cassert>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <rsimex.hpp>
#include <rsimex_mpi.h>

using doubles = std::vector<double>;

inline int rank_in(MPI_Comm communicator = MPI_COMM_WORLD) {
    int rank;
    MPI_Comm_rank(communicator, &rank);
    return rank;
}

inline int ranks() {
    int size;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
}

inline std::int32_t world() { return MPI_Comm_c2f(MPI_COMM_WORLD); }

inline double over_ranks(double value, MPI_Op operation) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
    return value;
}

inline std::vector<char> contents(const std::string &path) {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
}

inline rsimex::config two_gases(const std::vector<std::int64_t> &cells, const std::string &extra) {
    auto config = rsimex::config::parse("phase1 = { gamma = 1.4, cv = 717.5 }\nphase2 = { gamma = 1.67, cv = 3116 }\n" + extra);
    config.set_integers("grid.cells", cells).set_reals("grid.upper", doubles(cells.size(), 1.0));
    return config;
}

inline const std::string channel = "boundary.x_low = { kind = 'inflow', alpha1 = 0.9, T = 320 }\n"
                                   "boundary.x_high = { kind = 'outlet', p = 1e5 }\n";

// A smooth function of the positions that `read` gives, between -1 and 1.
template <class Read> doubles wave(const rsimex::solver &solver, Read read) {
    doubles sum(read("position_x").size());
    for (std::int64_t axis = 0; axis < solver.grid().dims; axis++) {
        const doubles along = read(std::string("position_") + "xyz"[axis]);
        for (std::size_t n = 0; n < sum.size(); n++) sum[n] += static_cast<double>(5 + 2 * axis) * along[n];
    }
    for (double &value : sum) value = std::sin(value);
    return sum;
}

inline doubles scaled(doubles values, double factor, double offset) {
    for (double &value : values) value = offset + factor * value;
    return values;
}

inline void fill(rsimex::solver &solver) {
    const doubles shape = wave(solver, [&](const std::string &name) { return solver.field(name); });
    solver.set_state({{"alpha1", scaled(shape, 0.3, 0.5)}, {"p", scaled(shape, 20, 1e5)}, {"T", scaled(shape, 0, 300)}, {"v_x", scaled(shape, 2, 1)}});
}

// Needs the sides of `channel`.
inline void drive(rsimex::solver &solver) {
    const doubles shape = wave(solver, [&](const std::string &name) { return solver.field(name); });
    const doubles inlet = wave(solver, [&](const std::string &name) { return solver.boundary("x_low", name); });
    std::vector<std::int32_t> mask, kinds;
    for (const double value : shape) mask.push_back(value > 0.97);
    for (const double value : inlet) kinds.push_back(value > -0.5 ? RSIMEX_BOUNDARY_INFLOW : RSIMEX_BOUNDARY_WALL);
    solver.set_solid(mask);
    fill(solver);
    solver.set_boundary_kinds("x_low", kinds);
    solver.set_boundary("x_low", rsimex::when::end_of_step, {{"v_x", scaled(inlet, 1, 3)}});
    solver.set_sources(rsimex::when::end_of_step, {{"m1", scaled(shape, 0.5, 0.5)}, {"momentum_x", scaled(shape, 30, 0)}});
}

// The largest difference between a shared solver and a whole one, over the field's range of magnitude.
inline double gap(const rsimex::solver &shared, const rsimex::solver &alone, const std::string &name) {
    const doubles own = shared.field(name), all = alone.field(name);
    const auto [first, cells] = shared.own_box();
    const auto whole = alone.grid().cells;
    double difference = 0, size = 1e-300;
    for (std::int64_t n = 0; n < cells[0] * cells[1] * cells[2]; n++) {
        const std::int64_t i = first[0] + n % cells[0], j = first[1] + n / cells[0] % cells[1], k = first[2] + n / cells[0] / cells[1];
        const double value = own[static_cast<std::size_t>(n)];
        difference = std::fmax(difference, std::abs(value - all[static_cast<std::size_t>(i + whole[0] * (j + whole[1] * k))]));
    }
    for (const double value : all) size = std::fmax(size, std::abs(value));
    return difference / size;
}

// Slabs along `axis`, of which all but the last are `thickness` cells thick.
inline rsimex::box slabs(std::array<std::int64_t, 3> cells, std::size_t axis, std::int64_t thickness) {
    rsimex::box own{{0, 0, 0}, cells};
    own.first[axis] = rank_in() * thickness;
    own.cells[axis] = rank_in() + 1 < ranks() ? thickness : cells[axis] - own.first[axis];
    return own;
}

#endif
