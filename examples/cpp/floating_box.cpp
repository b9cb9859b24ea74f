// A box of half the water's density is let go too deep and tilted. The host integrates its motion from the loads
// that it reads. The water that moves with the box outweighs it, so each step is repeated until both agree.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <rsimex.hpp>

#include "../c/picture.h"

using triple = std::array<double, 3>; // Along x and y, and about z.

constexpr int nx = 96, ny = 48;
constexpr double width = 0.5, height = 0.2, level = 0.5, water = 996.556, air = 1.1616, gravity = 9.81;
constexpr double mass = 0.5 * water * width * height, dt = 0.01;
constexpr triple inertia = {mass, mass, mass * (width * width + height * height) / 12};

struct motion {
    triple place, velocity;
};

static void give(rsimex::solver &solver, rsimex::when when, const motion &box) {
    solver.set_body("box", when,
                    {{"translation", box.place.data(), 2}, {"rotation", &box.place[2], 1},
                     {"velocity", box.velocity.data(), 2}, {"angular_velocity", &box.velocity[2], 1}});
}

// One step, by fixed-point iteration on the velocities at its end, with Aitken's relaxation.
static motion step(rsimex::solver &solver, rsimex::snapshot &saved, const motion &start) {
    motion end = start;
    triple last{};
    double relaxation = 0.3;
    solver.save(saved);
    for (int round = 0; round < 20; round++) {
        solver.restore(saved);
        for (std::size_t n = 0; n < 3; n++) end.place[n] = start.place[n] + 0.5 * dt * (start.velocity[n] + end.velocity[n]);
        give(solver, rsimex::when::end_of_step, end);
        solver.step(dt);
        const std::vector<double> force = solver.body("box", "force");
        const triple load = {force[0], force[1] - mass * gravity, solver.body("box", "torque")[0]};
        triple error{};
        double along = 0, squared = 0, size = 0;
        for (std::size_t n = 0; n < 3; n++) {
            // A damper stands in for the waves that would leave a wider tank.
            error[n] = start.velocity[n] + dt * (load[n] / inertia[n] - 10 * end.velocity[n]) - end.velocity[n];
            along += inertia[n] * last[n] * (error[n] - last[n]);
            squared += inertia[n] * std::pow(error[n] - last[n], 2);
            size += inertia[n] / mass * error[n] * error[n];
        }
        if (std::sqrt(size) < 1e-4) break;
        if (round > 0) relaxation *= -along / squared;
        for (std::size_t n = 0; n < 3; n++) end.velocity[n] += relaxation * error[n];
        last = error;
    }
    return end;
}

int main() {
    rsimex::solver solver(rsimex::config::parse("grid = { cells = [96, 48], upper = [1.6, 0.8] }\n"
                                                "phase1.fluid = 'air'\n"
                                                "phase2 = { fluid = 'water', viscosity = 20 }\n"
                                                "physics.gravity = [0, -9.81]\n"
                                                "scheme.interface = 'sharp'\n"
                                                "boundary = { x_low = 'wall', x_high = 'wall', y_low = 'no_slip', y_high = 'wall' }"));
    solver.set_body_surface("box", {-width / 2, -height / 2, width / 2, -height / 2, width / 2, height / 2, -width / 2, height / 2});
    motion box{{0.8, level - 0.04, 0.15}, {}};
    give(solver, rsimex::when::now, box);

    std::vector<double> alpha, p;
    for (const double y : solver.field("position_y")) {
        alpha.push_back(y > level);
        p.push_back(1e5 + (y > level ? air : water) * gravity * (level - y));
    }
    solver.set_state({{"alpha1", alpha}, {"p", p}, {"T", std::vector<double>(p.size(), 300)}});
    const double volume = solver.statistic("total_m2") / water;

    rsimex::snapshot saved = solver.save();
    while (solver.time() < 5) box = step(solver, saved, box);

    // The water and what the box displaces fill the tank up to the surface.
    const double bottom = box.place[1] - height / 2, draught = (volume - 1.6 * bottom) / (1.6 - width);
    const double expected = height * (0.5 * water - air) / (water - air);
    std::printf("The draught is %.5f m, and Archimedes gives %.5f m. The tilt is %.1e.\n", draught, expected, box.place[2]);

    std::vector<double> shades = solver.field("alpha1");
    const std::vector<double> solid = solver.field("solid");
    for (std::size_t n = 0; n < shades.size(); n++) shades[n] = solid[n] > 0 ? 0.5 : std::clamp(shades[n], 0.0, 1.0);
    return write_picture("floating_box.png", shades.data(), nx, ny, 6) || std::abs(draught / expected - 1) > 0.01;
}
