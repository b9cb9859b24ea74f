// The host's particles fly through air at rest and drag it along. They sample its velocity, and give
// back as sources the momentum and the energy that they lose.
#include <cmath>
#include <cstdio>
#include <random>
#include <rsimex.hpp>

namespace {
constexpr std::size_t side = 32, cells = side * side, count = 20000;
constexpr double cell_volume = 1.0 / cells, particle_mass = 0.5 / count, stopping_time = 0.1, dt = 2e-3;
const char *const velocity_names[] = {"v_x", "v_y"}, *const momentum_names[] = {"momentum_x", "momentum_y"};

// Shares `amount` among the four cells around a point, with the weights that sampling uses.
void deposit(std::vector<double> &source, const double *point, double amount) {
    double below[2], share[2];
    for (std::size_t axis = 0; axis < 2; axis++) {
        share[axis] = std::modf((point[axis] - std::floor(point[axis]) + 1) * side - 0.5, &below[axis]);
    }
    for (std::size_t i = 0; i < 2; i++) {
        for (std::size_t j = 0; j < 2; j++) {
            const std::size_t x = (static_cast<std::size_t>(below[0]) + i) % side, y = (static_cast<std::size_t>(below[1]) + j) % side;
            source[x + side * y] += amount * (i ? share[0] : 1 - share[0]) * (j ? share[1] : 1 - share[1]) / (cell_volume * dt);
        }
    }
}
} // namespace

int main() try {
    rsimex::solver air(rsimex::config::parse("grid = { cells = [32, 32], upper = [1, 1] }\n"
                                             "phase1 = { gamma = 1.4, cv = 717.5 }\n"
                                             "phase2 = { gamma = 1.4, cv = 717.5 }"));
    using field = std::vector<double>;
    const field alpha(cells, 1.0), p(cells, 1e5), T(cells, 300.0);
    air.set_state({{"alpha1", alpha}, {"p", p}, {"T", T}});

    // Both arrays hold x and y of one particle after the other. The grid is periodic, so any point will do.
    field points(2 * count), velocities(2 * count);
    std::mt19937 random(1);
    for (std::size_t n = 0; n < 2 * count; n++) {
        points[n] = static_cast<double>(random()) / static_cast<double>(random.max());
        velocities[n] = n % 2 ? 0.5 + std::sin(6.283185307179586 * points[n - 1]) : 2.0;
    }
    const auto of_particles = [&](std::size_t axis) {
        long double sum = 0;
        for (std::size_t n = axis; n < 2 * count; n += 2) sum += velocities[n];
        return particle_mass * static_cast<double>(sum);
    };
    const double initial[] = {of_particles(0), of_particles(1)};

    for (int step = 1; step <= 50; step++) {
        field momentum[] = {field(cells), field(cells)}, energy(cells);
        for (std::size_t axis = 0; axis < 2; axis++) {
            const field around = air.sample(velocity_names[axis], points);
            for (std::size_t n = 0; n < count; n++) {
                double &v = velocities[2 * n + axis];
                const double loss = (v - around[n]) * -std::expm1(-dt / stopping_time);
                deposit(momentum[axis], &points[2 * n], particle_mass * loss);
                deposit(energy, &points[2 * n], particle_mass * loss * (v - loss / 2));
                v -= loss;
            }
        }
        for (std::size_t n = 0; n < 2 * count; n++) points[n] += dt * velocities[n];
        air.set_sources(rsimex::when::now, {{momentum_names[0], momentum[0]}, {momentum_names[1], momentum[1]}, {"energy", energy}});
        air.advance_to(step * dt);
    }

    double drift = 0;
    for (std::size_t axis = 0; axis < 2; axis++) {
        const double total = of_particles(axis) + air.statistic(std::string("total_") + momentum_names[axis]);
        drift = std::max(drift, std::abs(total / initial[axis] - 1));
    }
    // The mean slip decays at the rate (1 + loading) / stopping time.
    const double loading = 0.5 / air.statistic("total_mass"), decay = std::exp(-(1 + loading) * air.time() / stopping_time);
    const double expected = 2.0 * (loading + decay) / (1 + loading), found = of_particles(0) / 0.5;
    std::printf("Total momentum has changed by %.1e of itself\n", drift);
    std::printf("The particles have slowed to %.4f m/s; theory gives %.4f m/s\n", found, expected);
    return drift < 1e-12 && std::abs(found / expected - 1) < 0.01 ? 0 : 1;
} catch (const rsimex::error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
