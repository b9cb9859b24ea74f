/* Log levels, cancelling, and the version checks. */
#include "check.h"

#if !RSIMEX_VERSION_AT_LEAST(0, 1) || RSIMEX_VERSION_AT_LEAST(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR + 1)
#error "RSIMEX_VERSION_AT_LEAST is wrong"
#endif

static void count_message(void *counts, int32_t level, const char *message) {
    CHECK(level >= RSIMEX_LOG_WARNING && level <= RSIMEX_LOG_DEBUG && strlen(message) > 10);
    ((int *)counts)[level]++;
}

static int32_t cancel_halfway(void *latest, double time, double done) {
    CHECK(done > *(double *)latest && done < 1 && time >= STEP);
    *(double *)latest = done;
    return done > 0.5;
}

static int32_t destroy_own_solver(void *solver, double time, double done) {
    (void)time, (void)done;
    rsimex_destroy(solver);
    return 0;
}

int main(void) {
    char version[32];
    sprintf(version, "%d.%d.%d", RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR, RSIMEX_VERSION_PATCH);
    CHECK(strcmp(version, rsimex_version()) == 0);
    OK(rsimex_check_version(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR));
    REFUSED(rsimex_check_version(RSIMEX_VERSION_MAJOR + 1, 0), RSIMEX_ERROR_ARGUMENT, version);

    rsimex_solver *solver = tank(2), *twin = tank(1);
    int counts[4] = {0};
    double latest = -1, steps;
    REFUSED(rsimex_set_log_callback(solver, 0, count_message, counts), RSIMEX_ERROR_ARGUMENT, "level");
    OK(rsimex_set_log_callback(solver, RSIMEX_LOG_DEBUG, count_message, counts));
    OK(rsimex_step(solver, STEP));
    OK(rsimex_get_statistic(solver, "inner_steps", &steps));
    CHECK(counts[RSIMEX_LOG_INFO] == 1 && counts[RSIMEX_LOG_DEBUG] == steps);

    OK(rsimex_set_log_callback(solver, RSIMEX_LOG_INFO, count_message, counts));
    OK(rsimex_set_progress_callback(solver, cancel_halfway, &latest));
    REFUSED(rsimex_step(solver, 0.03), RSIMEX_ERROR_CANCELLED, "undone");
    OK(rsimex_step(twin, STEP));
    CHECK(latest > 0.5 && fingerprint(solver) == fingerprint(twin));
    OK(rsimex_set_progress_callback(solver, NULL, NULL));
    OK(rsimex_step(solver, STEP));
    OK(rsimex_step(twin, STEP));
    CHECK(fingerprint(solver) == fingerprint(twin) && counts[RSIMEX_LOG_INFO] == 2 && counts[RSIMEX_LOG_DEBUG] == steps);

    OK(rsimex_set_progress_callback(solver, destroy_own_solver, solver));
    OK(rsimex_step(solver, STEP));
    REFUSED(rsimex_step(solver, STEP), RSIMEX_ERROR_ARGUMENT, "destroyed");
    rsimex_destroy(twin);
    return 0;
}
