/* The paper's Kelvin-Helmholtz case at Mach 0.1: run it, checkpoint it halfway, restart from there,
 * compare the two runs and draw the volume fraction.
 *
 * Usage: kelvin_helmholtz CHECKPOINT PICTURE [CELLS_PER_SIDE]
 */
#include <math.h>
#include <rsimex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "picture.h"

enum { FRAMES = 10, FIELDS = 5 };
static const double END_TIME = 3.0, PI = 3.14159265358979323846;

static void check(int32_t code) {
    if (code == RSIMEX_OK) return;
    fprintf(stderr, "rsimex error %d: %s\n", (int)code, rsimex_last_error());
    exit(EXIT_FAILURE);
}

static rsimex_solver *create(int64_t n) {
    rsimex_config *config;
    rsimex_solver *solver;
    const int64_t cells[2] = {n, n};
    check(rsimex_config_parse("grid.upper = [1.0, 1.0]\n"
                              "phase1 = { gamma = 2.0, cv = 1.0 }\n"
                              "phase2 = { gamma = 1.4, cv = 3.5714285714285716 }\n"
                              "relaxation = { tau_pressure = 1e-16, tau_friction = 0.01 }\n",
                              &config));
    check(rsimex_config_set_integers(config, "grid.cells", cells, 2));
    check(rsimex_create(config, &solver));
    rsimex_config_destroy(config);
    return solver;
}

/* Two layers slide past each other. The fields are interleaved, as in an array of structures. */
static void set_layers(rsimex_solver *solver, int64_t n, double *work) {
    static const char *const names[FIELDS] = {"alpha1", "p", "T", "v_x", "v_y"};
    rsimex_layout layouts[FIELDS];
    rsimex_input inputs[FIELDS];
    for (int64_t index = 0; index < n * n; index++) {
        const double x = ((double)(index % n) + 0.5) / (double)n, y = ((double)(index / n) + 0.5) / (double)n;
        const double outward = fabs(y - 0.5) - 0.25, fade = exp(-fabs(outward) / 0.025);
        double *cell = work + FIELDS * index;
        cell[0] = outward > 0 ? 0.9 + 0.0875 * fade : 0.2 - 0.0875 * fade;
        cell[1] = cell[2] = 12.5;
        cell[3] = (outward > 0 ? 0.5 : -0.5) * (1 - fade);
        cell[4] = 0.01 * sin(4 * PI * x);
    }
    for (int field = 0; field < FIELDS; field++) {
        layouts[field] = (rsimex_layout){field, {FIELDS, FIELDS * n, 0}};
        inputs[field] = (rsimex_input){names[field], work, FIELDS * n * n, &layouts[field]};
    }
    check(rsimex_set_state(solver, inputs, FIELDS));
}

static void run_half(rsimex_solver *solver, const char *label) {
    for (int frame = 0; frame < FRAMES / 2; frame++) {
        double time, steps, energy;
        check(rsimex_step(solver, END_TIME / FRAMES));
        check(rsimex_time(solver, &time));
        check(rsimex_get_statistic(solver, "inner_steps", &steps));
        check(rsimex_get_statistic(solver, "total_energy", &energy));
        printf("%-9s  t = %.1f of %.1f  %5.0f steps  total energy %.12f\n", label, time, END_TIME, steps, energy);
        fflush(stdout);
    }
}

static int agree(const rsimex_solver *one, const rsimex_solver *other, int64_t count, double *work) {
    int64_t fields;
    check(rsimex_field_count(one, &fields));
    for (int64_t index = 0; index < fields; index++) {
        const char *name;
        check(rsimex_field_info(one, index, &name, NULL, NULL));
        check(rsimex_get_field(one, name, work, count, NULL));
        check(rsimex_get_field(other, name, work + count, count, NULL));
        if (memcmp(work, work + count, (size_t)count * sizeof *work) != 0) {
            fprintf(stderr, "The runs differ in %s.\n", name);
            return 0;
        }
    }
    printf("Both runs agree bit for bit in all %d fields.\n", (int)fields);
    return 1;
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fprintf(stderr, "usage: %s CHECKPOINT PICTURE [CELLS_PER_SIDE]\n", argv[0]);
        return EXIT_FAILURE;
    }
    const int64_t n = argc > 3 ? atoi(argv[3]) : 160;
    rsimex_solver *solver = create(n), *restarted;
    double *work = malloc((size_t)(FIELDS * n * n) * sizeof *work);
    if (!work) return EXIT_FAILURE;

    set_layers(solver, n, work);
    run_half(solver, "first");
    check(rsimex_checkpoint(solver, argv[1]));
    printf("Wrote the checkpoint %s.\n", argv[1]);
    run_half(solver, "first");

    check(rsimex_restart(argv[1], &restarted));
    run_half(restarted, "restarted");
    int good = agree(solver, restarted, n * n, work);

    check(rsimex_get_field(solver, "alpha1", work, n * n, NULL));
    if (write_picture(argv[2], work, (uint32_t)n, (uint32_t)n, n < 480 ? 480 / (uint32_t)n : 1) == 0) {
        printf("The volume fraction is drawn in %s.\n", argv[2]);
    } else {
        perror(argv[2]);
        good = 0;
    }
    free(work);
    rsimex_destroy(restarted);
    rsimex_destroy(solver);
    return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
