// What goes wrong on one rank fails on all, with one message, and changes nothing.
#include <sys/resource.h>

#include <filesystem>

#include "common.hpp"

template <class Call> static void refused(std::int32_t code, const char *words, Call call) {
    try {
        call();
        std::fprintf(stderr, "no error with \"%s\"\n", words);
        std::abort();
    } catch (const rsimex::error &error) {
        char first[2048];
        std::snprintf(first, sizeof first, "%s", error.what());
        MPI_Bcast(first, sizeof first, MPI_CHAR, 0, MPI_COMM_WORLD);
        if (error.code() == code && std::strstr(first, words) && !std::strcmp(first, error.what())) return;
        std::fprintf(stderr, "wanted %d \"%s\", got %d \"%s\"\n", code, words, error.code(), error.what());
        std::abort();
    }
}

// MPICH has about 2000, so a host can use them up.
[[maybe_unused]] static void run_out_of_communicators(const rsimex::config &config) {
    std::vector<MPI_Comm> taken;
    MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
    for (MPI_Comm copy; MPI_Comm_dup(MPI_COMM_SELF, &copy) == MPI_SUCCESS;) taken.push_back(copy);
    refused(RSIMEX_ERROR_MEMORY, "cannot duplicate", [&] { rsimex::solver(config, world()); });
    for (MPI_Comm &copy : taken) MPI_Comm_free(&copy);
    MPI_Errhandler handler;
    MPI_Comm_get_errhandler(MPI_COMM_WORLD, &handler);
    assert(handler == MPI_ERRORS_ARE_FATAL);
}

int main(int argc, char **argv) {
    const auto config = two_gases({12, 16}, channel);
    rsimex_solver *none = nullptr;
    assert(rsimex_mpi_create(config.get(), MPI_COMM_WORLD, nullptr, nullptr, &none) == RSIMEX_ERROR_ARGUMENT);
    assert(std::strstr(rsimex_last_error(), "not initialised"));
    MPI_Init(&argc, &argv);
    const bool is_odd_one = rank_in() == ranks() - 1;
    const auto raw = rsimex::detail::check;
    const std::int32_t argument = RSIMEX_ERROR_ARGUMENT;

    refused(argument, "MPI_COMM_NULL", [&] { raw(rsimex_mpi_create(config.get(), MPI_COMM_NULL, nullptr, nullptr, &none)); });
    refused(argument, "no communicator", [&] { rsimex::solver(config, 12345); });
    refused(argument, "config is NULL", [&] { raw(rsimex_mpi_create(is_odd_one ? nullptr : config.get(), MPI_COMM_WORLD, nullptr, nullptr, &none)); });
    refused(argument, "configuration must be the same", [&] { rsimex::solver(two_gases({12, 16 + is_odd_one}, channel), world()); });
    refused(argument, "cover 17 cells", [&] { rsimex::solver(config, world(), slabs({12, 17, 1}, 1, 3)); });
    refused(argument, "cannot be divided", [&] { rsimex::solver(two_gases({3}, ""), world()); });
    refused(RSIMEX_ERROR_MEMORY, "memory", [&] { rsimex::solver(two_gases({1000, 1000000000}, ""), world(), slabs({1000, 1000000000, 1}, 1, 2)); });
    assert(!none);
#ifdef MPICH
    run_out_of_communicators(config);
#endif

    rsimex::solver solver(config, world(), slabs({12, 16, 1}, 1, 3));
    drive(solver);
    solver.step(0.005);
    solver.checkpoint("good.ckpt");
    rsimex::snapshot saved = solver.save();
    const std::vector<char> before = solver.checkpoint_to_buffer(), file = contents("good.ckpt");
    const std::size_t cells = solver.field("p").size();
    const auto spoilt = [&](doubles values, double wrong) {
        if (is_odd_one) values.back() = wrong;
        return values;
    };

    const doubles half(cells, 0.5), one(cells, 1.0), face(static_cast<std::size_t>(solver.boundary_size("x_low")), 1.0);
    refused(RSIMEX_ERROR_INADMISSIBLE, "T is NaN in cell [11, 15]", [&] { solver.set_state({{"alpha1", half}, {"p", one}, {"T", spoilt(one, NAN)}}); });
    refused(RSIMEX_ERROR_INADMISSIBLE, "in cell [11, 15]", [&] { solver.set_state({{"alpha1", half}, {"m1", one}, {"m2", one}, {"energy", spoilt(one, -1)}}); });
    refused(argument, "fields is NULL", [&] { raw(rsimex_set_sources(solver.get(), RSIMEX_NOW, nullptr, is_odd_one)); });
    refused(argument, "names of the sources", [&] { solver.set_sources(rsimex::when::now, {{is_odd_one ? "m1" : "m2", one}}); });
    refused(RSIMEX_ERROR_INADMISSIBLE, "T is -1.0", [&] { solver.set_boundary("x_low", rsimex::when::now, {{"T", spoilt(face, -1)}}); });
    refused(argument, "side", [&] { solver.set_boundary(is_odd_one ? "x_high" : "x_low", rsimex::when::now, {{"T", face}}); });
    refused(argument, "mask", [&] { solver.set_solid(std::vector<std::int32_t>(cells + is_odd_one)); });
    refused(argument, "dt must be the same", [&] { solver.step(is_odd_one ? NAN : 0.001); });
    refused(argument, "snapshot is NULL", [&] { raw(rsimex_snapshot_restore(solver.get(), is_odd_one ? nullptr : saved.get())); });
    solver.on_progress([&](double, double done) { return is_odd_one && done > 0.5; });
    refused(RSIMEX_ERROR_CANCELLED, "cancelled", [&] { solver.step(0.05); });
    solver.on_progress({});

    // A write that one rank may not make leaves the old file, and nothing else.
    rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    const rlimit small{100, limit.rlim_max};
    if (is_odd_one) setrlimit(RLIMIT_FSIZE, &small);
    refused(RSIMEX_ERROR_IO, "size limit", [&] { solver.checkpoint("good.ckpt"); });
    setrlimit(RLIMIT_FSIZE, &limit);
    refused(RSIMEX_ERROR_IO, "absent", [&] { solver.checkpoint("absent/file.ckpt"); });
    assert(contents("good.ckpt") == file && solver.checkpoint_to_buffer() == before);
    for (const auto &entry : std::filesystem::directory_iterator(".")) assert(entry.path().extension() != ".tmp");

    // A sink that empties one cell fails after several inner steps.
    solver.set_sources(rsimex::when::now, {{"m2", spoilt(doubles(cells, 0.0), -1e3)}});
    const std::vector<char> with_sink = solver.checkpoint_to_buffer();
    refused(RSIMEX_ERROR_NUMERICAL, "undone", [&] { solver.step(0.02); });
    assert(solver.checkpoint_to_buffer() == with_sink);

    if (rank_in() == 0) {
        std::vector<char> damaged = file;
        damaged[damaged.size() - 50] ^= 1;
        std::ofstream("damaged.ckpt", std::ios::binary).write(damaged.data(), static_cast<std::streamsize>(damaged.size()));
    }
    MPI_Barrier(MPI_COMM_WORLD);
    refused(RSIMEX_ERROR_CHECKPOINT, "checksum", [&] { rsimex::solver::restart("damaged.ckpt", world()); });

    solver.restore(saved);
    solver.step(0.001);
    MPI_Finalize();
    assert(rsimex_step(solver.get(), 0.001) != RSIMEX_OK && std::strstr(rsimex_last_error(), "finalised"));
}
