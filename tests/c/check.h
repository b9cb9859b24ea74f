/* What the C tests share: assertions and one small flow. Each test runs in a scratch folder. */
#ifndef CHECK_H
#define CHECK_H

#define _GNU_SOURCE
#include <rsimex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition)                                                                                      \
    do {                                                                                                      \
        if (!(condition)) {                                                                                   \
            fprintf(stderr, "%s:%d: %s is false; last error: %s\n", __FILE__, __LINE__, #condition,           \
                    rsimex_last_error());                                                                     \
            exit(EXIT_FAILURE);                                                                               \
        }                                                                                                     \
    } while (0)
#define OK(call) CHECK((call) == RSIMEX_OK)
#define REFUSED(call, code, words) CHECK((call) == (code) && strstr(rsimex_last_error(), words))

/* Large enough for a sweep to be split among threads. */
enum { NX = 131, NY = 97, CELLS = NX * NY };
#define STEP 0.004

static inline rsimex_config *tank_config(int64_t threads) {
    rsimex_config *config;
    OK(rsimex_config_parse("grid = { cells = [131, 97], upper = [1.0, 0.75] }\n"
                           "phase1 = { gamma = 1.4, cv = 717.5 }\n"
                           "phase2 = { gamma = 2.8, cv = 1495.0, p_inf = 8.5e8 }\n"
                           "relaxation = { tau_friction = 1e-5, friction_law = 'linear' }\n"
                           "physics.gravity = [0.0, -9.81]\n"
                           "boundary = { y_low = 'wall', y_high = 'wall' }\n",
                           &config));
    OK(rsimex_config_set_integer(config, "parallel.threads", threads));
    return config;
}

/* A block of water in air. No arithmetic is done here, so the host's modes cannot change it. */
static inline int32_t fill_tank(rsimex_solver *solver, double temperature) {
    static const double pressure = 1e5;
    static const rsimex_layout uniform = {0, {0, 0, 0}};
    double *alpha = malloc(CELLS * sizeof *alpha);
    for (int n = 0; n < CELLS; n++) alpha[n] = n % NX < 40 && n / NX < 60 ? 0.0 : 1.0;
    const rsimex_input fields[] = {{"alpha1", alpha, CELLS, NULL}, {"p", &pressure, 1, &uniform}, {"T", &temperature, 1, &uniform}};
    const int32_t code = rsimex_set_state(solver, fields, 3);
    free(alpha);
    return code;
}

static inline rsimex_solver *tank(int64_t threads) {
    rsimex_config *config = tank_config(threads);
    rsimex_solver *solver;
    OK(rsimex_create(config, &solver));
    rsimex_config_destroy(config);
    OK(fill_tank(solver, 300.0));
    return solver;
}

/* A hash of the bits of the time and of some fields. */
static inline uint64_t fingerprint(const rsimex_solver *solver) {
    static const char *const names[] = {"alpha1", "energy", "p", "v1_x", "v2_y"};
    double *values = malloc((CELLS + 1) * sizeof *values);
    uint64_t hash = 0, bits;
    OK(rsimex_time(solver, values + CELLS));
    for (size_t field = 0; field < sizeof names / sizeof *names; field++) {
        OK(rsimex_get_field(solver, names[field], values, CELLS, NULL));
        for (int n = 0; n <= CELLS; n++) {
            memcpy(&bits, values + n, sizeof bits);
            hash = (hash ^ bits ^ (hash >> 29)) * 0x100000001b3u;
        }
    }
    free(values);
    return hash;
}

static inline void wait_for_success(pid_t child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

#endif
