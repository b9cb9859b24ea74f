// Checkpoints between any numbers of ranks, snapshots, buffers and VTK files. The argument is tests/data.
#include "common.hpp"

static std::vector<char> go_on(rsimex::solver solver) {
    solver.step(2.5 * solver.stable_dt());
    return solver.checkpoint_to_buffer();
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const auto config = two_gases({14, 12, 9}, channel + "relaxation.tau_friction = 1e-3\nphysics.gravity = [0, -9, 0]\n"
                                                         "boundary.z_low = 'wall'\nboundary.z_high = 'open'");
    rsimex::solver shared(config, world());
    shared.checkpoint("empty.ckpt");
    assert(rsimex::solver::restart("empty.ckpt", world()).time() == 0);
    drive(shared);
    shared.step(0.01);
    shared.set_boundary("x_high", rsimex::when::end_of_step, {{"p", doubles(static_cast<std::size_t>(shared.boundary_size("x_high")), 1.0001e5)}});
    shared.set_host_data("host", 4);
    shared.checkpoint("shared.ckpt");
    shared.write_vtk("shared.pvd");
    const std::vector<char> file = contents("shared.ckpt"), buffer = shared.checkpoint_to_buffer();
    const auto length = static_cast<std::int64_t>(buffer.size());

    // Without MPI the same state makes the same bytes, and so it does on any other boxes.
    const auto alone = rsimex::solver::restart("shared.ckpt");
    assert(alone.checkpoint_to_buffer() == file && gap(shared, alone, "energy") == 0);
    if (rank_in() == 0) {
        alone.write_vtk("alone.vti");
        assert(contents("alone.vti") == contents("shared_00000.vti"));
    }
    for (std::size_t axis = 0; axis < 3; axis++) {
        auto other = rsimex::solver::restart("shared.ckpt", world(), slabs({14, 12, 9}, axis, 2));
        other.checkpoint("other.ckpt");
        assert(contents("other.ckpt") == file);
        auto serial = rsimex::solver::restart("shared.ckpt");
        other.step(0.005);
        serial.step(0.005);
        assert(gap(other, serial, "v_x") < 1e-8);
    }

    // On the same boxes the run goes on bit for bit.
    const rsimex::snapshot saved = shared.save();
    shared.step(0.002);
    shared.restore(saved);
    const std::vector<char> expected = go_on(std::move(shared));
    assert(go_on(rsimex::solver::restart("shared.ckpt", world())) == expected);
    assert(go_on(rsimex::solver::restart_from_buffer(buffer.data(), length, world())) == expected);
    rsimex_solver *refused = nullptr;
    assert(ranks() == 1 || (rsimex_restart_from_buffer(buffer.data(), length, &refused) == RSIMEX_ERROR_CHECKPOINT &&
                            std::strstr(rsimex_last_error(), "one MPI rank")));

    for (const char *name : {"/checkpoint-v1-slip-2d.ckpt", "/checkpoint-v1-unstepped-1d.ckpt", "/checkpoint-v2-coupled-2d.ckpt"}) {
        auto old = rsimex::solver::restart(argv[1] + std::string(name), world()), serial = rsimex::solver::restart(argv[1] + std::string(name));
        old.step(serial.stable_dt() / 2);
        serial.step(serial.stable_dt() / 2);
        assert(gap(old, serial, "energy") < 1e-9);
    }
    MPI_Finalize();
}
