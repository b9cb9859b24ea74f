/* Steps from a checkpoint on all ranks and on one alone, in turn.
 * Usage: ranks CHECKPOINT ROUNDS. Prints the median seconds per step of both, their iterations per solve,
 * and what rank 0 sends per step: messages, bytes, reductions and gathers.
 */
#define _DEFAULT_SOURCE
#include <rsimex_mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void ok(int32_t code) {
    if (code == RSIMEX_OK) return;
    fprintf(stderr, "%s\n", rsimex_last_error());
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static double count(const rsimex_solver *solver, const char *name) {
    double value;
    ok(rsimex_get_statistic(solver, name, &value));
    return value;
}

static double time_step(rsimex_solver *solver) {
    double dt;
    ok(rsimex_stable_dt(solver, &dt));
    const double start = MPI_Wtime();
    ok(rsimex_step(solver, dt));
    return MPI_Wtime() - start;
}

/* A rank that spun would slow down the one that is being timed. */
static void sleep_until_all_are_here(void) {
    MPI_Request request;
    int done = 0;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done) usleep(2000);
    MPI_Barrier(MPI_COMM_WORLD);
}

static int ascending(const void *a, const void *b) { return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b); }

int main(int argc, char **argv) {
    static const char *const names[] = {"messages", "bytes_sent", "reductions", "gathers", "linear_iterations", "linear_solves"};
    rsimex_solver *shared, *alone = NULL;
    double times[2][100], before[6], alone_before = 0;
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const int rounds = argc == 3 ? atoi(argv[2]) % 100 : 0;
    if (rounds < 1) MPI_Abort(MPI_COMM_WORLD, 2);
    ok(rsimex_mpi_restart(argv[1], MPI_COMM_WORLD, NULL, NULL, &shared));
    if (rank == 0) ok(rsimex_restart(argv[1], &alone));
    /* The first two steps touch fresh memory. */
    for (int round = -2; round < rounds; round++) {
        for (int n = 0; n < 6 && round == 0; n++) before[n] = count(shared, names[n]);
        if (round == 0 && alone) alone_before = count(alone, names[4]);
        const double one = alone ? time_step(alone) : 0;
        sleep_until_all_are_here();
        const double all = time_step(shared);
        if (round >= 0) times[0][round] = all, times[1][round] = one;
    }
    if (rank == 0) {
        const double solves = count(shared, names[5]) - before[5];
        for (int n = 0; n < 2; n++) {
            qsort(times[n], (size_t)rounds, sizeof(double), ascending);
            printf("%e ", times[n][rounds / 2]);
        }
        printf("%f %f", (count(shared, names[4]) - before[4]) / solves, (count(alone, names[4]) - alone_before) / solves);
        for (int n = 0; n < 4; n++) printf(" %f", (count(shared, names[n]) - before[n]) / rounds);
    }
    rsimex_destroy(shared);
    rsimex_destroy(alone);
    MPI_Finalize();
    return 0;
}
