/* Water hammer in a pipe that two solvers share, coupled implicitly with rollback.
 *
 * The upstream half gets the pressure at the joint and gives the velocity; the downstream half does the
 * opposite. Each window is repeated until they agree. A third solver runs the whole pipe, for comparison.
 */
#include <math.h>
#include <rsimex.h>
#include <stdio.h>
#include <stdlib.h>

enum { HALF = 100, WINDOWS = 1000 };
static const double LENGTH = 100.0, WINDOW = 2.5e-4, RESERVOIR = 1e6, SPEED = 0.1;

static void ok(int32_t code) {
    if (code == RSIMEX_OK) return;
    fprintf(stderr, "%s\n", rsimex_last_error());
    exit(EXIT_FAILURE);
}

/* Water that flows along x, between two given sides. */
static rsimex_solver *pipe(int64_t cells, const char *low, const char *high) {
    const double length = LENGTH * (double)cells / (2 * HALF), no_air = 0.0, T = 300.0;
    const rsimex_layout all = {0, {0, 0, 0}};
    const rsimex_input state[] = {
        {"alpha1", &no_air, 1, &all}, {"p", &RESERVOIR, 1, &all}, {"T", &T, 1, &all}, {"v_x", &SPEED, 1, &all}};
    char toml[400];
    rsimex_config *config;
    rsimex_solver *solver;
    snprintf(toml, sizeof toml,
             "phase1 = { gamma = 1.4, cv = 717.5 }\n"
             "phase2 = { gamma = 2.8, cv = 1495.0, p_inf = 8.5e8 }\n"
             "boundary = { x_low = %s, x_high = %s }",
             low, high);
    ok(rsimex_config_parse(toml, &config));
    ok(rsimex_config_set_integers(config, "grid.cells", &cells, 1));
    ok(rsimex_config_set_reals(config, "grid.upper", &length, 1));
    ok(rsimex_create(config, &solver));
    rsimex_config_destroy(config);
    ok(rsimex_set_state(solver, state, 4));
    return solver;
}

/* Goes back to `start`, and on to `time` while one value on a side ramps. Returns another value there. */
static double answer(rsimex_solver *solver, const rsimex_snapshot *start, double time, const char *side,
                     const char *given, double value, const char *wanted) {
    const rsimex_input input = {given, &value, 1, NULL};
    double result;
    ok(rsimex_snapshot_restore(solver, start));
    ok(rsimex_set_boundary(solver, side, RSIMEX_END_OF_STEP, &input, 1));
    ok(rsimex_advance_to(solver, time));
    ok(rsimex_get_boundary(solver, side, wanted, &result, 1, NULL));
    return result;
}

int main(void) {
    const char *outlet = "{ kind = 'outlet', p = 1e6 }", *valve = "'wall'";
    rsimex_solver *upstream = pipe(HALF, outlet, outlet), *whole = pipe(2 * HALF, outlet, valve);
    rsimex_solver *downstream = pipe(HALF, "{ kind = 'inflow', v = [0.1], alpha1 = 0, T = 300 }", valve);
    rsimex_snapshot *starts[2];
    double joint = RESERVOIR, rho, sound, rise = 0, difference = 0, size = 0;
    int iterations = 0;
    ok(rsimex_get_boundary(whole, "x_low", "rho", &rho, 1, NULL));
    ok(rsimex_get_boundary(whole, "x_low", "sound_speed", &sound, 1, NULL));
    ok(rsimex_snapshot_create(upstream, &starts[0]));
    ok(rsimex_snapshot_create(downstream, &starts[1]));

    for (int window = 1; window <= WINDOWS; window++) {
        const double time = window * WINDOW;
        double weight = 0.5, last_residual = 0, split[2 * HALF], unsplit[2 * HALF];
        ok(rsimex_snapshot_save(upstream, starts[0]));
        ok(rsimex_snapshot_save(downstream, starts[1]));
        for (int round = 0; round < 30; round++) {
            const double velocity = answer(upstream, starts[0], time, "x_high", "p", joint, "v_x");
            const double residual = answer(downstream, starts[1], time, "x_low", "v_x", velocity, "p") - joint;
            iterations++;
            if (fabs(residual) < 1.0) break;
            if (round > 0) weight *= last_residual / (last_residual - residual); /* Aitken's rule. */
            joint += weight * residual;
            last_residual = residual;
        }

        ok(rsimex_advance_to(whole, time));
        ok(rsimex_get_field(whole, "p", unsplit, 2 * HALF, NULL));
        ok(rsimex_get_field(upstream, "p", split, HALF, NULL));
        ok(rsimex_get_field(downstream, "p", split + HALF, HALF, NULL));
        for (int i = 0; i < 2 * HALF; i++) {
            difference += fabs(split[i] - unsplit[i]);
            size += fabs(unsplit[i] - RESERVOIR);
        }
        /* By now the wave has crossed the joint, and is most of the way to the reservoir. */
        if (window == 240) rise = split[3 * HALF / 4] - RESERVOIR;
    }

    const double joukowsky = rho * sound * SPEED;
    printf("%.1f iterations per window\n", (double)iterations / WINDOWS);
    printf("The split pipe differs from the whole by %.3f %% in L1\n", 100 * difference / size);
    printf("Upstream of the joint the pressure rises by %.0f Pa; rho a dv is %.0f Pa\n", rise, joukowsky);
    rsimex_snapshot_destroy(starts[0]);
    rsimex_snapshot_destroy(starts[1]);
    rsimex_destroy(upstream);
    rsimex_destroy(downstream);
    rsimex_destroy(whole);
    return difference < 0.01 * size && fabs(rise - joukowsky) < 0.01 * joukowsky ? EXIT_SUCCESS : EXIT_FAILURE;
}
