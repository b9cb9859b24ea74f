/* Water at 1000 bar bursts into air. Run it beside shock_tube.toml. */
#include <rsimex.h>
#include <stdio.h>

enum { N = 200 };

int main(void) {
    double alpha[N], p[N], T[N], v[N];
    for (int i = 0; i < N; i++) {
        alpha[i] = i < 140 ? 1.0 : 0.0;
        p[i] = i < 140 ? 1e8 : 1e5;
        T[i] = 300.0;
    }
    const rsimex_input state[] = {{"alpha1", alpha, N, NULL}, {"p", p, N, NULL}, {"T", T, N, NULL}};

    rsimex_config *config = NULL;
    rsimex_solver *solver = NULL;
    const int failed = rsimex_config_load("shock_tube.toml", &config) || rsimex_create(config, &solver) ||
                       rsimex_set_state(solver, state, 3) || rsimex_step(solver, 2.4e-4) ||
                       rsimex_get_field(solver, "v_x", v, N, NULL);
    if (failed) {
        fprintf(stderr, "%s\n", rsimex_last_error());
    } else {
        printf("The water moves at %.14f m/s\n", v[120]);
    }
    rsimex_destroy(solver);
    rsimex_config_destroy(config);
    return failed;
}
