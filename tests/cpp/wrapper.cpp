// Ownership, exceptions, layouts and callbacks of the C++ wrapper.
#undef NDEBUG
#include <cassert>
#include <cmath>
#include <cstring>
#include <rsimex.hpp>

static_assert(!std::is_copy_constructible_v<rsimex::solver> && std::is_nothrow_move_constructible_v<rsimex::solver>);
static_assert(!std::is_copy_assignable_v<rsimex::config> && std::is_nothrow_move_assignable_v<rsimex::config>);

template <class Call> static bool refused(std::int32_t code, const char *words, Call call) {
    try {
        call();
    } catch (const rsimex::error &error) {
        return error.code() == code && std::strstr(error.what(), words);
    }
    return false;
}

int main() {
    rsimex::check_version();
    assert(rsimex::version() == rsimex_version());
    assert(refused(RSIMEX_ERROR_ARGUMENT, "line 1", [] { rsimex::config::parse("="); }));
    rsimex::config config;
    config.set_integers("grid.cells", {4, 3, 2}).set_reals("grid.upper", {1, 2, 3}).set("scheme.limiter", "minmod");
    config.set("phase1.gamma", 1.4).set("phase1.cv", 1).set("phase2.gamma", 2.0f).set("phase2.cv", 3u);
    rsimex::solver first(config);
    assert(first.grid().cells[1] == 3 && first.grid().upper[2] == 3 && first.fields().back().name == "solid_force_z");

    // C's a[nx + 2][ny][nz][2], with a ghost layer at each end of x.
    std::vector<double> host(6 * 3 * 2 * 2, -1.0);
    const rsimex::layout alpha{12, {12, 4, 2}}, copy{13, {12, 4, 2}}, uniform{0, {0, 0, 0}};
    for (std::size_t n = 12; n < 60; n += 2) host[n] = static_cast<double>(n) / 100;
    const double one[] = {1.0};
    first.set_state({{"alpha1", host, alpha}, {"p", one, uniform}, {"T", one, 1, uniform}, {"v_x", one, uniform}});
    assert(first.field("alpha1")[3 + 4 * (1 + 3 * 1)] == host[12 + 3 * 12 + 4 + 2]);
    first.get_field("alpha1", host.data(), 72, copy);
    for (std::size_t n = 0; n < 72; n += 2) assert(host[n + 1] == host[n]);

    int messages = 0;
    first.on_log(RSIMEX_LOG_INFO, [&](std::int32_t, const char *) { throw messages++; });
    first.on_progress([](double, double done) { return done > 0.5 ? throw std::logic_error("stop") : false; });
    rsimex::solver solver = std::move(first);
    assert(refused(RSIMEX_ERROR_ARGUMENT, "NULL", [&] { first.time(); }));
    try {
        solver.step(1.0);
        assert(false);
    } catch (const std::logic_error &) {
        assert(solver.time() == 0);
    }
    solver.on_progress([](double, double) { return true; });
    assert(refused(RSIMEX_ERROR_CANCELLED, "cancelled", [&] { solver.step(1.0); }));
    solver.on_progress({});
    solver.step(2 * solver.stable_dt());
    assert(messages == 1 && solver.statistic("inner_steps") == 2);

    solver.checkpoint("cpp.ckpt");
    assert(rsimex::solver::restart("cpp.ckpt").field("p") == solver.field("p"));

    rsimex::solver duct(config.set("boundary.z_low", "wall").set("boundary.z_high", "outlet").set("boundary.z_high.p", 1));
    std::vector<std::int32_t> mask(24), kinds(12, RSIMEX_BOUNDARY_WALL);
    mask[5] = 1;
    kinds[0] = RSIMEX_BOUNDARY_INFLOW;
    duct.set_solid(mask);
    duct.set_state({{"alpha1", one, uniform}, {"p", one, uniform}, {"T", one, uniform}});
    duct.set_boundary_kinds("z_low", kinds);
    duct.set_boundary("z_low", rsimex::when::now, {{"alpha1", one, uniform}, {"T", one, uniform}, {"v_z", std::vector<double>(12, 0.1)}});
    duct.set_sources(rsimex::when::end_of_step, {{"energy", one, uniform}});
    duct.set_duct(rsimex::when::end_of_step, {{"section", std::vector<double>(24, 0.9)}});
    assert(refused(RSIMEX_ERROR_ARGUMENT, "friction_law", [&] { duct.set_closures(rsimex::when::now, {{"drag", one, uniform}}); }));
    assert(refused(RSIMEX_ERROR_ARGUMENT, "must be 3", [&] { duct.set_frame(rsimex::when::now, {{"rotation", one}}); }));
    duct.set_frame(rsimex::when::now, {{"centre", std::vector<double>(3, 0.5)}});
    duct.set_host_data("own", 3);
    rsimex::snapshot saved = duct.save();
    const std::vector<char> bytes = duct.checkpoint_to_buffer();
    duct.advance_to(0.5);
    const std::vector<double> outflow = duct.boundary("z_low", "outflow_m1");
    assert(outflow[0] < 0 && outflow[1] == 0 && duct.force("solid")[2] < 0 && duct.own_box().cells[2] == 2);
    assert(duct.field("section")[7] == 0.9 && duct.statistic("duct_energy") > 0);
    duct.clear_sources();
    duct.set_solid({});
    duct.write_vtk("cpp.vti", "p, v");
    duct.restore(saved);
    duct.save(saved);
    assert(duct.checkpoint_to_buffer() == bytes && duct.field("solid")[5] == 1);
    const auto again = rsimex::solver::restart_from_buffer(bytes.data(), static_cast<std::int64_t>(bytes.size()));
    assert(again.host_data() == std::vector<char>({'o', 'w', 'n'}) && again.sample("v_z", {0.5, 0.5, 0.5}).at(0) == 0);

    // An ideal gas with R = 287 and c_p = 1000, from a table.
    std::vector<double> ps, ts, densities, enthalpies, entropies;
    for (const double p : {1e4, 1e5, 2e5, 1e6}) {
        for (const double t : {200.0, 300.0, 400.0}) {
            ps.push_back(p), ts.push_back(t), densities.push_back(p / (287 * t)), enthalpies.push_back(1e3 * t);
            entropies.push_back(1e3 * std::log(t) - 287 * std::log(p));
        }
    }
    auto tabled = rsimex::config::parse("phase2.fluid = 'water'\ngrid = { cells = [2], upper = [1] }");
    assert(refused(RSIMEX_ERROR_ARGUMENT, "lacks", [&] { tabled.set_table(1, {{"p", ps}, {"T", ts}}); }));
    rsimex::solver gas(tabled.set_table(1, {{"p", ps}, {"T", ts}, {"rho", densities}, {"h", enthalpies}, {"s", entropies}}));
    gas.set_state({{"alpha1", one, uniform}, {"p", std::vector<double>(2, 287e3)}, {"T", std::vector<double>(2, 250)}});
    assert(std::abs(gas.field("rho1")[1] - 4) < 1e-9);
    assert(!rsimex::has_mpi() && refused(RSIMEX_ERROR_ARGUMENT, "without MPI", [&] { rsimex::solver(config, 0); }));
}
