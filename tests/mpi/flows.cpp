// Shared grids against whole ones: every method, awkward boxes, coupling data, threads and sub-communicators.
#include "common.hpp"

static void compare(rsimex::solver shared, rsimex::solver alone, bool is_driven, bool has_duct = false) {
    for (rsimex::solver *solver : {&shared, &alone}) {
        is_driven ? drive(*solver) : fill(*solver);
        if (has_duct) {
            const doubles shape = wave(*solver, [&](const std::string &name) { return solver->field(name); });
            solver->set_duct(rsimex::when::now, {{"section", scaled(shape, 0.3, 1)}, {"loss", scaled(shape, 1, 1)}, {"gravity_x", shape}});
            solver->set_duct(rsimex::when::end_of_step, {{"section", scaled(shape, 0.31, 1)}});
        }
        solver->step(3.5 * solver->stable_dt());
    }
    for (const char *name : {"alpha1", "p", "v_x", "w_x"}) assert(gap(shared, alone, name) < 1e-8);
    assert(shared.statistic("inner_steps") == alone.statistic("inner_steps"));
    assert(std::abs(shared.statistic("linear_iterations") - alone.statistic("linear_iterations")) <= 2 * alone.statistic("linear_solves") ||
           alone.grid().dims == 1);
    const auto adds_up = [](double own, double whole) { return std::abs(over_ranks(own, MPI_SUM) - whole) <= 1e-8 * (1 + std::abs(whole)); };
    assert(adds_up(shared.statistic("total_energy"), alone.statistic("total_energy")));
    if (is_driven) {
        assert(adds_up(shared.statistic("gravity_energy"), alone.statistic("gravity_energy")));
        for (const char *target : {"solid", "x_high"}) assert(adds_up(shared.force(target)[0], alone.force(target)[0]));
    }
    // The low corner of a box is between the cells of several ranks.
    doubles corner;
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(alone.grid().dims); axis++) {
        corner.push_back(shared.field(std::string("position_") + "xyz"[axis])[0] - 0.5 * shared.field(std::string("width_") + "xyz"[axis])[0]);
    }
    assert(std::abs(shared.sample("T", corner)[0] - alone.sample("T", corner)[0]) < 1e-6);
}

// A body that crosses the cuts between the boxes, turns, stops and restarts on other boxes.
static void compare_bodies(const rsimex::config &config, bool has_duct = false) {
    rsimex::solver shared(config, world()), alone(config);
    const bool is_flat = alone.grid().dims == 2;
    for (rsimex::solver *solver : {&shared, &alone}) {
        if (is_flat) solver->set_body_surface("wedge", {0.31, 0.22, 0.68, 0.41, 0.42, 0.83});
        if (!is_flat) solver->set_body_surface("wedge", {0.2, 0.2, 0.2, 0.9, 0.3, 0.3, 0.4, 0.9, 0.3, 0.4, 0.4, 0.9}, {0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3});
        fill(*solver);
        if (has_duct) {
            const doubles x = solver->field("position_x");
            solver->set_duct(rsimex::when::now, {{"section", scaled(x, 0.5, 1)}, {"loss", scaled(x, 1, 1)}});
            solver->set_duct(rsimex::when::end_of_step, {{"section", scaled(x, 0.51, 1)}});
        }
        const doubles way = is_flat ? doubles{0.2, 0.25} : doubles{0.1, 0.1, 0.15}, turn(is_flat ? 1 : 3, 0.3);
        solver->set_body("wedge", rsimex::when::end_of_step, {{"translation", way}, {"rotation", turn}});
        solver->step(0.02);
    }
    shared.checkpoint("bodies.ckpt");
    shared = rsimex::solver::restart("bodies.ckpt", world(), slabs(alone.grid().cells, 0, 2));
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(0.002);
    for (const char *name : {"alpha1", "p", "v_x", "volume"}) assert(gap(shared, alone, name) < 1e-6);
    for (const char *load : {"force", "end_torque", "vertex_forces"}) {
        assert(std::abs(shared.body("wedge", load)[0] / alone.body("wedge", load)[0] - 1) < 1e-6);
    }
    assert(std::abs(over_ranks(shared.force("solid")[0], MPI_SUM) / alone.force("solid")[0] - 1) < 1e-6);
}

// Free bodies that run into each other and into a wall across the cuts between the boxes, and restart on other boxes.
static void compare_free_bodies(const rsimex::config &config) {
    rsimex::solver shared(config, world()), alone(config);
    for (rsimex::solver *solver : {&shared, &alone}) {
        solver->set_body_surface("wedge", {0.21, 0.22, 0.48, 0.41, 0.22, 0.73});
        solver->set_body_surface("block", {0.6, 0.3, 0.9, 0.3, 0.9, 0.6, 0.6, 0.6});
        solver->set_body("wedge", rsimex::when::now, {{"mass", doubles{3}}, {"centre", doubles{0.3, 0.45}}, {"velocity", doubles{9, 1}}});
        solver->set_body("block", rsimex::when::now, {{"mass", doubles{0.5}}, {"centre", doubles{0.75, 0.45}}, {"no_slip", doubles{1}}});
        fill(*solver);
        solver->step(0.02);
    }
    shared.checkpoint("free.ckpt");
    shared = rsimex::solver::restart("free.ckpt", world(), slabs(alone.grid().cells, 0, 2));
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(0.005);
    for (const char *name : {"p", "v_x", "volume"}) assert(gap(shared, alone, name) < 1e-4);
    for (const char *body : {"wedge", "block"}) {
        assert(std::abs(shared.body(body, "translation")[0] - alone.body(body, "translation")[0]) < 1e-6);
    }
    assert(alone.body("block", "translation")[0] > 0.01 && alone.body("block", "translation")[0] < 0.1);
}

// Thin baffles and closed rings that cross the cuts between the boxes. They call for coarse levels that follow the fluid.
static void compare_maze(const rsimex::config &config, std::size_t axis, std::int64_t least) {
    rsimex::solver alone(config), shared(config, world(), slabs(alone.grid().cells, axis, least));
    for (rsimex::solver *solver : {&shared, &alone}) {
        const doubles x = solver->field("position_x"), y = solver->field("position_y"), width = solver->field("width_x");
        std::vector<std::int32_t> mask;
        for (std::size_t n = 0; n < x.size(); n++) {
            const bool is_baffle = std::fmod(x[n], 0.21) < width[n] && (std::fmod(x[n], 0.42) < 0.21 ? y[n] < 0.8 : y[n] > 0.2);
            mask.push_back(is_baffle || std::abs(std::hypot(std::fmod(x[n], 0.42) - 0.31, y[n] - 0.5) - 0.08) < 0.6 * width[n]);
        }
        solver->set_solid(mask);
        fill(*solver);
        solver->step(1.5 * solver->stable_dt());
    }
    for (const char *name : {"p", "v_x"}) assert(gap(shared, alone, name) < 1e-6);
    assert(shared.statistic("linear_iterations") <= 1.25 * alone.statistic("linear_iterations"));
    assert(shared.statistic("linear_iterations") <= 15 * shared.statistic("linear_solves"));
}

// At a Mach number of 1e-8, the level of a closed pocket is beyond single precision unless it is deflated.
static void compare_pockets(const rsimex::config &config) {
    rsimex::solver alone(config), shared(config, world());
    for (rsimex::solver *solver : {&shared, &alone}) {
        const doubles x = solver->field("position_x"), y = solver->field("position_y");
        std::vector<std::int32_t> mask;
        for (std::size_t n = 0; n < x.size(); n++) mask.push_back(std::abs(std::sin(25 * std::hypot(x[n] - 0.5, y[n] - 0.5))) < 0.3);
        solver->set_solid(mask);
        const doubles shape = wave(*solver, [&](const std::string &name) { return solver->field(name); });
        solver->set_state({{"alpha1", scaled(shape, 0.3, 0.5)}, {"p", scaled(shape, 0, 1e5)}, {"T", scaled(shape, 0, 300)}, {"v_x", scaled(shape, 5e-6, 0)}});
        solver->step(2.5 * solver->stable_dt());
    }
    assert(gap(shared, alone, "alpha1") < 1e-4);
    assert(shared.statistic("linear_iterations") <= 1.25 * alone.statistic("linear_iterations"));
}

// A ball of the state `inside` in the state `outside`, each α, p and v_x. Violent flows magnify the solves' errors.
static void compare_ball(const rsimex::config &config, std::array<double, 3> inside, std::array<double, 3> outside, double time) {
    rsimex::solver shared(config, world()), alone(config);
    for (rsimex::solver *solver : {&shared, &alone}) {
        const doubles x = solver->field("position_x"), y = solver->field("position_y");
        std::array<doubles, 3> state;
        for (std::size_t n = 0; n < x.size(); n++) {
            for (std::size_t k = 0; k < 3; k++) state[k].push_back((std::hypot(x[n] - 0.55, y[n] - 0.45) < 0.2 ? inside : outside)[k]);
        }
        solver->set_state({{"alpha1", state[0]}, {"p", state[1]}, {"v_x", state[2]}, {"T", doubles(x.size(), 300)}});
        solver->step(time);
    }
    for (const char *name : {"alpha1", "p", "v_x"}) assert(gap(shared, alone, name) < 1e-6);
    for (const char *name : {"inner_steps", "retries"}) assert(shared.statistic(name) == alone.statistic(name));
}

// Waves that leave, the viscosity along strong shocks, and a void.
static void compare_hazards() {
    const std::string sides = "boundary.x_low = { kind = 'inflow', alpha1 = 1, T = 300, averaging_time = 0.01 }\n"
                              "boundary.x_high = { kind = 'outlet', p = 1e5, averaging_time = 0.01 }\n"
                              "boundary.y_low = 'open'\nboundary.y_high = 'open'\n";
    compare_ball(two_gases({24, 21}, sides), {1, 1e7, 0}, {1, 1e5, 0}, 1.5e-3);
    auto water = two_gases({24, 21}, "");
    water.set("phase2.gamma", 2.8).set("phase2.cv", 1495.0).set("phase2.p_inf", 8.5e8);
    compare_ball(water, {0, 1e5, 20}, {0, 1e5, 0}, 3e-3);
}

static rsimex::config &diffuse(rsimex::config &config, double viscosity) {
    config.set("phase1.viscosity", viscosity).set("phase2.viscosity", 3 * viscosity);
    return config.set("phase1.conductivity", 2e3 * viscosity).set("phase2.conductivity", 1e3 * viscosity);
}

// One drop lies across the corner of a periodic grid, and one on a body. The sums over each span several ranks.
static void compare_drops() {
    const auto config = two_gases({33, 30}, "scheme.interface = 'sharp'\nphysics.surface_tension = 0.05\nphysics.gravity = [0, -0.1]");
    for (std::size_t axis = 0; axis < 2; axis++) {
        rsimex::solver shared(config, world(), slabs({33, 30, 1}, axis, 2)), alone(config);
        for (rsimex::solver *solver : {&shared, &alone}) {
            solver->set_body_surface("ramp", {0.25, 0.3, 0.8, 0.3, 0.8, 0.52, 0.25, 0.39});
            solver->set_body("ramp", rsimex::when::now, {{"contact_angle", doubles{70}}});
            const doubles x = solver->field("position_x"), y = solver->field("position_y");
            doubles alpha;
            for (std::size_t n = 0; n < x.size(); n++) {
                const double from_corner = std::hypot(std::remainder(x[n] - 0.03, 1), std::remainder(y[n] + 0.04, 1));
                const double distance = std::fmin(from_corner - 0.2, std::hypot(x[n] - 0.5, y[n] - 0.52) - 0.14);
                alpha.push_back(std::fmin(1, std::fmax(0, 0.5 + 30 * distance)));
            }
            solver->set_state({{"alpha1", alpha}, {"p", doubles(x.size(), 1e5)}, {"T", doubles(x.size(), 300)}, {"v_x", doubles(x.size(), 0.1)}});
            solver->step(5.5 * solver->stable_dt());
        }
        for (const char *name : {"alpha1", "v_x"}) assert(gap(shared, alone, name) < 1e-6);
    }
}

// A sharp interface that crosses the cuts, as a host reads it.
static void compare_sharp(const std::vector<std::int64_t> &cells, const std::string &extra, double viscosity = 0) {
    auto config = two_gases(cells, "scheme.interface = 'sharp'\n" + extra);
    diffuse(config, viscosity);
    std::array<std::int64_t, 3> whole{1, 1, 1};
    std::copy(cells.begin(), cells.end(), whole.begin());
    for (std::size_t axis = 0; axis <= cells.size(); axis++) {
        auto shared = axis < cells.size() ? rsimex::solver(config, world(), slabs(whole, axis, 2)) : rsimex::solver(config, world());
        rsimex::solver alone(config);
        for (rsimex::solver *solver : {&shared, &alone}) {
            const doubles shape = wave(*solver, [&](const std::string &name) { return solver->field(name); });
            doubles alpha;
            std::vector<std::int32_t> mask;
            for (const double value : shape) {
                alpha.push_back(std::fmin(1, std::fmax(0, 0.5 + 1.3 * value)));
                mask.push_back(value > 0.99);
            }
            solver->set_solid(mask);
            solver->set_state({{"alpha1", alpha}, {"p", scaled(shape, 0, 1e5)}, {"T", scaled(shape, 0, 300)}, {"v_x", scaled(shape, 2, 1)}});
            solver->step(5.5 * solver->stable_dt());
        }
        for (const char *name : {"alpha1", "p", "v_x"}) assert(gap(shared, alone, name) < 1e-8);
        for (const char *name : {"interface_area", "interface_normal_x", "interface_curvature"}) assert(gap(shared, alone, name) < 1e-5);
        assert(std::abs(over_ranks(shared.statistic("interface_area"), MPI_SUM) / alone.statistic("interface_area") - 1) < 1e-6);
    }
}

// A drop that crosses the cuts so fast that its steps take one solve, and restarts on other boxes.
static void compare_fast_drop(const std::vector<std::int64_t> &cells, std::size_t axis) {
    const auto config = two_gases(cells, "scheme.interface = 'sharp'\nphysics.surface_tension = 0.01");
    rsimex::solver alone(config), shared(config, world(), slabs(alone.grid().cells, axis, 2));
    for (rsimex::solver *solver : {&shared, &alone}) {
        const doubles x = solver->field("position_x"), y = solver->field("position_y");
        doubles alpha;
        for (std::size_t n = 0; n < x.size(); n++) {
            alpha.push_back(std::fmin(1, std::fmax(0, 0.5 + 12 * (std::hypot(x[n] - 0.55, y[n] - 0.6) - 0.27))));
        }
        solver->set_state({{"alpha1", alpha}, {"p", scaled(x, 0, 1e5)}, {"T", scaled(x, 0, 300)}, {"v_x", scaled(y, 0.2, 1)}, {"v_y", scaled(x, 0, 0.7)}});
        solver->step(0.1);
    }
    shared.checkpoint("drop.ckpt");
    shared = rsimex::solver::restart("drop.ckpt", world(), slabs(alone.grid().cells, 1 - axis, 2));
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(0.1);
    for (const char *name : {"alpha1", "v_x"}) assert(gap(shared, alone, name) < 1e-6);
    assert(shared.statistic("linear_solves") == shared.statistic("inner_steps") + 1);
}

// Warm grains that pack and rub, with diameters from the host, across the cuts between the boxes.
static void compare_grains(const std::vector<std::int64_t> &cells, std::size_t axis) {
    auto config = two_gases(cells, "relaxation = { friction_law = 'gidaspow', heat_law = 'ranz-marshall' }\n"
                                   "boundary.y_low = 'no_slip'\nboundary.y_high = { kind = 'outlet', p = 1e5 }");
    config.set("phase2.gamma", 3.0).set("phase2.cv", 700.0).set("phase2.p_inf", 1e9).set("phase2.diameter", 2e-3);
    config.set("phase2.max_packing", 0.6).set("phase2.friction_angle", 25.0).set("phase1.viscosity", 2e-5).set("phase1.conductivity", 0.03);
    config.set_reals("physics.gravity", cells.size() == 2 ? doubles{1, -9} : doubles{1, -9, 2});
    rsimex::solver alone(config), shared(config, world(), slabs(alone.grid().cells, axis, 3));
    for (rsimex::solver *solver : {&shared, &alone}) {
        const doubles shape = wave(*solver, [&](const std::string &name) { return solver->field(name); });
        doubles alpha;
        for (const double value : shape) alpha.push_back(std::fmin(1, std::fmax(0.4003, 0.3 + value)));
        solver->set_state({{"alpha1", alpha}, {"p", scaled(shape, 0, 1e5)}, {"T1", scaled(shape, 0, 300)}, {"T2", scaled(shape, 5, 320)}});
        solver->set_closures(rsimex::when::now, {{"diameter2", scaled(shape, 5e-4, 2e-3)}});
        solver->step(0.05);
    }
    shared.checkpoint("grains.ckpt");
    shared = rsimex::solver::restart("grains.ckpt", world());
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(0.02);
    // The solves for the contact pressure and the friction stop far earlier than that for p.
    for (const char *name : {"alpha1", "T2", "v_y", "contact_pressure"}) assert(gap(shared, alone, name) < 1e-2);
    assert(shared.statistic("inner_steps") == alone.statistic("inner_steps"));
}

// Water flashes around a pocket of steam that lies across the cuts between the boxes.
static void compare_steam(const std::string &extra, std::size_t axis) {
    const auto config = rsimex::config::parse(
        "phase1 = { fluid = 'iapws-steam', diameter = 1e-4 }\nphase2.fluid = 'iapws-water'\nphysics.phase_change = true\n"
        "grid = { cells = [19, 22], upper = [0.01, 0.01] }\nboundary.x_high = { kind = 'outlet', p = 0.9e5 }\n"
        "boundary.x_low = { kind = 'inflow', mass_flux = 100, alpha1 = 0, T = 370 }\n" + extra);
    rsimex::solver alone(config), shared(config, world(), slabs(alone.grid().cells, axis, 3));
    for (rsimex::solver *solver : {&shared, &alone}) {
        const doubles x = solver->field("position_x"), y = solver->field("position_y");
        doubles alpha;
        for (std::size_t n = 0; n < x.size(); n++) alpha.push_back(x[n] + 1.3 * y[n] < 0.006);
        solver->set_state({{"alpha1", alpha}, {"p", scaled(x, 0, 1e5)}, {"T", scaled(x, 50, 372.76)}, {"v_x", scaled(x, 0, 0.1)}});
        solver->set_duct(rsimex::when::now, {{"compliance", scaled(x, 1e-8, 1e-10)}});
        solver->step(2e-4);
    }
    shared.checkpoint("steam.ckpt");
    shared = rsimex::solver::restart("steam.ckpt", world());
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(1e-4);
    for (const char *name : {"alpha1", "p", "T", "v_x", "evaporation"}) assert(gap(shared, alone, name) < 1e-4);
    assert(std::abs(over_ranks(shared.statistic("total_evaporation"), MPI_SUM) / alone.statistic("total_evaporation") - 1) < 1e-4);
}

// Turbulence along a side, a mask and a body that moves, with a dye that is heavy.
static void compare_eddies(const std::vector<std::int64_t> &cells, const char *model, std::size_t axis) {
    auto config = two_gases(cells, channel + "boundary.y_low = 'no_slip'\nboundary.y_high = 'wall'\nsolid = { wall_T = 310, roughness = 1e-3 }\n"
                                             "scalar.dye = { phase = 1, expansion = 0.1, diffusivity = 30 }\n");
    diffuse(config, 1e-4).set("turbulence.model", model).set("boundary.x_low.dye", 1.0);
    config.set_reals("physics.gravity", cells.size() == 2 ? doubles{1, -9} : doubles{1, -9, 2});
    rsimex::solver alone(config), shared(config, world(), slabs(alone.grid().cells, axis, 3));
    for (rsimex::solver *solver : {&shared, &alone}) {
        drive(*solver);
        if (cells.size() == 2) {
            solver->set_body_surface("wedge", {0.31, 0.22, 0.58, 0.31, 0.42, 0.53});
            solver->set_body("wedge", rsimex::when::end_of_step, {{"translation", doubles{0.02, 0.01}}});
        }
        solver->step(0.02);
    }
    shared.checkpoint("eddies.ckpt");
    shared = rsimex::solver::restart("eddies.ckpt", world());
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(0.01);
    assert(gap(shared, alone, "wall_distance") < 1e-14);
    for (const char *name : {"dye", "T", "v_x", "eddy_viscosity"}) assert(gap(shared, alone, name) < 1e-4);
    assert(std::abs(over_ranks(shared.statistic("total_dye"), MPI_SUM) / alone.statistic("total_dye") - 1) < 1e-6);
    assert(std::abs(over_ranks(shared.force("solid")[0], MPI_SUM) / alone.force("solid")[0] - 1) < 1e-6);
}

// Waves with zones that cross the cuts between the boxes, or a frame that spins up.
static void compare_tank(bool has_waves, std::size_t axis) {
    const std::string side = "{ kind = 'waves', level = 0.5, zone = 0.7";
    const auto config = rsimex::config::parse(
        "grid = { cells = [23, 21], upper = [1, 1] }\nphase1.fluid = 'air'\nphase2.fluid = 'water'\nphysics.gravity = [0, -9.81]\n"
        "scheme.interface = 'sharp'\n[boundary]\ny_low = 'wall'\ny_high = 'wall'\n" +
        (has_waves ? "x_low = " + side + ", height = 0.05, period = 0.8, ramp = 0.1 }\nx_high = " + side + " }" : "x_low = 'wall'\nx_high = 'wall'"));
    rsimex::solver alone(config), shared(config, world(), slabs(alone.grid().cells, axis, 3));
    for (rsimex::solver *solver : {&shared, &alone}) {
        doubles alpha = solver->field("position_y");
        for (double &own : alpha) own = std::fmin(std::fmax(21 * (own - 0.5) + 0.5, 0), 1);
        solver->set_state({{"alpha1", alpha}, {"p", doubles(alpha.size(), 1e5)}, {"T", doubles(alpha.size(), 293)}});
        if (!has_waves) solver->set_frame(rsimex::when::end_of_step, {{"angular_velocity", doubles{0.3}}});
        solver->step(0.2);
    }
    shared.checkpoint("tank.ckpt");
    shared = rsimex::solver::restart("tank.ckpt", world());
    for (rsimex::solver *solver : {&shared, &alone}) solver->step(0.1);
    for (const char *name : {"alpha1", "p", "momentum_x"}) assert(gap(shared, alone, name) < 1e-4);
    const char *name = has_waves ? "zone_momentum_y" : "gravity_momentum_x";
    assert(std::abs(over_ranks(shared.statistic(name), MPI_SUM) / alone.statistic(name) - 1) < 1e-4);
}

int main(int argc, char **argv) {
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    const std::string slip = "relaxation = { tau_friction = 1e-3, friction_law = 'linear' }\n";
    for (const std::string &extra : {channel + "physics.gravity = [1, -9, 2]\n", channel + slip}) {
        const auto config = two_gases({13, 14, 17}, extra);
        compare({config, world()}, rsimex::solver(config), true);
        for (std::size_t axis = 0; axis < 3; axis++) compare({config, world(), slabs({13, 14, 17}, axis, axis == 1 ? 2 : 3)}, rsimex::solver(config), true);
    }
    for (const char *extra : {"scheme.method = 'explicit'", "scheme.method = 'rs-imex-energy'", "scheme.order = 1"}) {
        const auto config = two_gases({19, 22}, extra);
        compare({config, world()}, rsimex::solver(config), false);
    }
    // Smaller grids are gathered at once. On this one the ranks smooth their own boxes, which have odd cuts.
    const auto roomy = two_gases({19, 18, 21}, slip);
    compare({roomy, world()}, rsimex::solver(roomy), false);
    for (std::size_t axis = 0; axis < 3; axis++) compare({roomy, world(), slabs({19, 18, 21}, axis, 3)}, rsimex::solver(roomy), false);
    compare({two_gases({4999}, slip), world()}, rsimex::solver(two_gases({4999}, slip)), false);
    compare({two_gases({41}, channel + slip), world()}, rsimex::solver(two_gases({41}, channel + slip)), true);

    const auto drift = two_gases({13, 14, 17}, channel + "physics = { slip = 'momentum', virtual_mass = 0.5, gravity = [1, -9, 2] }\n"
                                                         "relaxation = { tau_friction = 1e-2, friction_law = 'linear', tau_temperature = 0.1 }\n");
    for (std::size_t axis = 0; axis < 3; axis++) compare({drift, world(), slabs({13, 14, 17}, axis, 3)}, rsimex::solver(drift), true);
    for (std::size_t axis = 0; axis < 2; axis++) compare_grains({19, 22}, axis);
    compare_grains({11, 14, 13}, 2);

    compare_steam("", 0);
    compare_steam("relaxation = { heat_law = 'ranz-marshall', friction_law = 'stokes' }", 1);
    for (std::size_t axis = 0; axis < 2; axis++) compare_steam("scheme.interface = 'sharp'\nrelaxation.heat_law = 'interface'", axis);

    for (std::size_t axis = 0; axis < 2; axis++) compare_eddies({23, 21}, "k-omega-sst", axis);
    compare_eddies({11, 14, 13}, "wale", 2);

    for (std::size_t kind = 0; kind < 4; kind++) compare_tank(kind < 2, kind % 2);

    compare_hazards();
    compare_sharp({23, 20}, "");
    compare_sharp({13, 14, 17}, channel + "boundary.z_low = 'wall'\nboundary.z_high = 'open'\nphysics.gravity = [1, -9, 2]\n");

    // Viscosity and conduction, explicit and stiff, and surface tension.
    const std::string walls = channel + "boundary.y_low = { kind = 'no_slip', wall_T = 330, contact_angle = 60 }\n"
                                        "boundary.y_high = { kind = 'wall', wall_heat_flux = -200 }\nsolid.wall_T = 290\n";
    for (const double viscosity : {1e-3, 0.5}) {
        auto viscous = two_gases({19, 22}, walls + slip);
        // The slip is so small that it shows the solves' errors.
        diffuse(viscous, viscosity).set("scheme.linear_tolerance", 1e-11);
        for (std::size_t axis = 0; axis < 2; axis++) compare({viscous, world(), slabs({19, 22, 1}, axis, 2)}, rsimex::solver(viscous), true);
        compare_sharp({23, 20}, walls + "physics.surface_tension = 0.05\n", viscosity);
        compare_sharp({13, 14, 17}, walls + "physics.surface_tension = 0.05\n", viscosity);
    }

    compare_drops();
    compare_fast_drop({23, 21}, 0);
    compare_fast_drop({17, 19, 9}, 1);

    auto heavy = two_gases({26, 23}, "physics.gravity = [1, -9]");
    compare_bodies(heavy.set("phase1.viscosity", 0.01).set("phase2.viscosity", 0.1));
    compare_bodies(two_gases({25, 24}, "relaxation.tau_friction = 1e-5\nboundary.x_low = 'wall'\nboundary.x_high = 'open'"));
    compare_bodies(two_gases({17, 16, 15}, ""));
    auto closed = two_gases({27, 23}, "boundary.x_low = 'wall'\nboundary.x_high = 'wall'");
    compare_free_bodies(closed.set("phase1.viscosity", 1.0).set("phase2.viscosity", 1.0));
    compare_bodies(two_gases({27, 23}, ""), true);
    for (std::size_t axis = 0; axis < 2; axis++) compare_maze(two_gases({163, 150}, axis == 0 ? "" : slip), axis, 31);
    compare_maze(two_gases({45, 38, 23}, ""), 1, 7);
    compare_pockets(two_gases({93, 88}, ""));

    // Stretched cells, an axis and a duct.
    const auto stretched = [](int cells, const char *axis) {
        std::string list = std::string("grid.edges_") + axis + " = [0";
        for (int face = 1; face <= cells; face++) list += ", " + std::to_string(std::pow(1.0 * face / cells, 1.5));
        return list + "]\n";
    };
    for (const std::string &grid : {stretched(19, "x") + stretched(22, "y"), stretched(22, "y") + "grid.geometry = 'axisymmetric'\n"}) {
        auto uneven = two_gases({19, 22}, channel + grid);
        diffuse(uneven, 0.1);
        for (std::size_t axis = 0; axis < 2; axis++) compare({uneven, world(), slabs({19, 22, 1}, axis, 3)}, rsimex::solver(uneven), true, true);
        compare_sharp({19, 22}, grid + "physics.surface_tension = 0.05\n");
    }
    const auto fine = two_gases({150, 141}, stretched(150, "x") + stretched(141, "y") + "scheme.linear_tolerance = 1e-11");
    for (std::size_t axis = 0; axis < 2; axis++) compare({fine, world(), slabs({150, 141, 1}, axis, 31)}, rsimex::solver(fine), false);

    // Large enough for threads, and for coarse levels that stay shared, with cuts that are odd on each.
    auto large = two_gases({291, 263}, "parallel.threads = 2");
    for (std::size_t axis = 0; axis < 2; axis++) compare({large, world(), slabs({291, 263, 1}, axis, 45)}, rsimex::solver(large), false);

    // Two groups at once, each on a grid of its own and with its ranks in reverse.
    MPI_Comm group;
    MPI_Comm_split(MPI_COMM_WORLD, rank_in() % 2, -rank_in(), &group);
    const auto config = two_gases({20 + rank_in() % 2, 20}, "");
    rsimex::solver shared(config, MPI_Comm_c2f(group)), alone(config);
    MPI_Comm_free(&group);
    for (rsimex::solver *solver : {&shared, &alone}) {
        fill(*solver);
        solver->step(0.01);
    }
    assert(gap(shared, alone, "v_y") < 1e-8);
    // `shared` outlives MPI.
    MPI_Finalize();
}
