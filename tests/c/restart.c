/* A new process goes on bit for bit, and neither a kill nor a lack of space harms the last checkpoint. */
#include "check.h"

#include <signal.h>
#include <sys/resource.h>

static uint64_t restarted_fingerprint(const char *path, double dt) {
    rsimex_solver *solver;
    OK(rsimex_restart(path, &solver));
    OK(rsimex_step(solver, dt));
    const uint64_t print = fingerprint(solver);
    rsimex_destroy(solver);
    return print;
}

static void continues_in_a_new_process(rsimex_solver *solver, const char *program) {
    char expected[32];
    OK(rsimex_checkpoint(solver, "run.ckpt"));
    OK(rsimex_step(solver, 3 * STEP));
    sprintf(expected, "%llx", (unsigned long long)fingerprint(solver));
    const pid_t child = fork();
    if (child == 0) _exit(execl(program, program, expected, (char *)NULL));
    wait_for_success(child);
}

static void survives_kills(const rsimex_solver *solver) {
    for (useconds_t delay = 0; delay < 20000; delay += 1700) {
        const pid_t child = fork();
        while (child == 0) OK(rsimex_checkpoint(solver, "run.ckpt"));
        usleep(delay);
        CHECK(child > 0 && kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
        CHECK(restarted_fingerprint("run.ckpt", 0) == fingerprint(solver));
    }
}

int main(int argc, char **argv) {
    if (argc > 1) return restarted_fingerprint("run.ckpt", 3 * STEP) != strtoull(argv[1], NULL, 16);

    rsimex_solver *solver = tank(1), *none = NULL;
    continues_in_a_new_process(solver, argv[0]);
    continues_in_a_new_process(solver, argv[0]);
    OK(rsimex_checkpoint(solver, "run.ckpt"));
    survives_kills(solver);

    const uint64_t saved = fingerprint(solver);
    const struct rlimit small = {100000, 100000};
    OK(rsimex_step(solver, STEP));
    CHECK(setrlimit(RLIMIT_FSIZE, &small) == 0);
    REFUSED(rsimex_checkpoint(solver, "run.ckpt"), RSIMEX_ERROR_IO, "file size limit");
    CHECK(restarted_fingerprint("run.ckpt", 0) == saved);

    CHECK(truncate("run.ckpt", 5000) == 0);
    REFUSED(rsimex_restart("run.ckpt", &none), RSIMEX_ERROR_CHECKPOINT, "truncated");
    CHECK(none == NULL);
    rsimex_destroy(solver);
    return 0;
}
