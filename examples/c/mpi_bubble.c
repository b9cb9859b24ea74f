/* A bubble of air rises in a tank of water, on the host's own uneven decomposition.
 * Usage: mpirun -n RANKS ./mpi_bubble DIMENSIONS. Each rank checks its part against a run without MPI.
 */
#include <math.h>
#include <rsimex_mpi.h>
#include <stdio.h>
#include <stdlib.h>

/* Errors are collective, so every rank gets here or none does. */
static void ok(int32_t code) {
    if (code == RSIMEX_OK) return;
    fprintf(stderr, "%s\n", rsimex_last_error());
    MPI_Finalize();
    exit(EXIT_FAILURE);
}

/* Sets the state in the solver's box, and runs. Returns v_y there, and the iterations per solve. */
static double *run(rsimex_solver *solver, int dims, double *iterations) {
    static const char *const positions[] = {"position_x", "position_y", "position_z"};
    const double p = 1e5, T = 300.0;
    const rsimex_layout all = {0, {0, 0, 0}};
    int64_t cells[3];
    double solves;
    ok(rsimex_get_box(solver, NULL, cells));
    const int64_t count = cells[0] * cells[1] * cells[2];
    double *alpha = calloc((size_t)count, sizeof *alpha), *values = calloc((size_t)count, sizeof *values);
    for (int axis = 0; axis < dims; axis++) {
        ok(rsimex_get_field(solver, positions[axis], values, count, NULL));
        for (int64_t n = 0; n < count; n++) alpha[n] += pow(values[n] - 0.45, 2);
    }
    for (int64_t n = 0; n < count; n++) alpha[n] = alpha[n] < 0.04;
    const rsimex_input state[] = {{"alpha1", alpha, count, NULL}, {"p", &p, 1, &all}, {"T", &T, 1, &all}};
    ok(rsimex_set_state(solver, state, 3));
    ok(rsimex_step(solver, 0.03));
    ok(rsimex_get_field(solver, "v_y", values, count, NULL));
    ok(rsimex_get_statistic(solver, "linear_iterations", iterations));
    ok(rsimex_get_statistic(solver, "linear_solves", &solves));
    *iterations /= solves;
    free(alpha);
    return values;
}

int main(int argc, char **argv) {
    const int dims = argc > 1 && argv[1][0] == '3' ? 3 : 2;
    const int64_t whole[3] = {dims == 2 ? 150 : 37, dims == 2 ? 131 : 33, dims == 2 ? 1 : 35};
    const double upper[] = {1, 1, 1}, gravity[] = {0, -9.81, 0};
    int rank, ranks, parts[3] = {0, 0, dims == 2};
    int64_t first[3], cells[3];
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Dims_create(ranks, 3, parts);
    for (int axis = 0, rest = rank; axis < 3; rest /= parts[axis++]) {
        const double place = rest % parts[axis];
        first[axis] = (int64_t)((double)whole[axis] * pow(place / parts[axis], 1.3));
        cells[axis] = (int64_t)((double)whole[axis] * pow((place + 1) / parts[axis], 1.3)) - first[axis];
    }

    rsimex_config *config;
    rsimex_solver *shared, *alone;
    ok(rsimex_config_parse("phase1 = { gamma = 1.4, cv = 717.5 }\n"
                           "phase2 = { gamma = 2.8, cv = 1495.0, p_inf = 8.5e8 }\n"
                           "boundary = { y_low = 'wall', y_high = { kind = 'outlet', p = 1e5 } }",
                           &config));
    ok(rsimex_config_set_integers(config, "grid.cells", whole, dims));
    ok(rsimex_config_set_reals(config, "grid.upper", upper, dims));
    ok(rsimex_config_set_reals(config, "physics.gravity", gravity, dims));
    ok(rsimex_mpi_create(config, MPI_COMM_WORLD, first, cells, &shared));
    ok(rsimex_create(config, &alone));
    rsimex_config_destroy(config);

    double iterations[2], largest[2] = {0, 0};
    double *own = run(shared, dims, &iterations[0]), *reference = run(alone, dims, &iterations[1]);
    for (int64_t n = 0; n < cells[0] * cells[1] * cells[2]; n++) {
        const int64_t i = first[0] + n % cells[0], j = first[1] + n / cells[0] % cells[1], k = first[2] + n / cells[0] / cells[1];
        largest[0] = fmax(largest[0], fabs(own[n] - reference[i + whole[0] * (j + whole[1] * k)]));
        largest[1] = fmax(largest[1], fabs(own[n]));
    }
    MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0) {
        printf("%dD on %d ranks: v_y differs by %.1e of itself; %.2f iterations per solve, and %.2f alone\n", dims, ranks,
               largest[0] / largest[1], iterations[0], iterations[1]);
    }
    free(own);
    free(reference);
    rsimex_destroy(shared);
    rsimex_destroy(alone);
    MPI_Finalize();
    return largest[0] < 1e-8 * largest[1] && fabs(iterations[0] - iterations[1]) <= 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
