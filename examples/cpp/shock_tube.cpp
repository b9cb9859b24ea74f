// Water at 1000 bar bursts into air. Run it beside shock_tube.toml.
#include <algorithm>
#include <cstdio>
#include <rsimex.hpp>

int main() try {
    std::vector<double> alpha(200, 0.0), p(200, 1e5), T(200, 300.0);
    std::fill_n(alpha.begin(), 140, 1.0);
    std::fill_n(p.begin(), 140, 1e8);

    rsimex::solver solver(rsimex::config::load("shock_tube.toml"));
    solver.set_state({{"alpha1", alpha}, {"p", p}, {"T", T}});
    solver.step(2.4e-4);
    std::printf("The water moves at %.14f m/s\n", solver.field("v_x")[120]);
} catch (const rsimex::error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
