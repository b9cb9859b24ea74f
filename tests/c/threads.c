/* Forks, small stacks, threads that cannot start, and solvers side by side. */
#include "check.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>

static int threads_allowed = -1;

/* Stands in for the system's, so that starting a thread can be made to fail. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");
    if (threads_allowed == 0) return EAGAIN;
    if (threads_allowed > 0) threads_allowed--;
    return real(thread, attributes, start, argument);
}

/* A joined thread can stay listed for a moment. */
static int is_single_threaded(void) {
    int entries = 0;
    for (int attempt = 0; attempt < 500 && entries != 3; attempt++, usleep(2000)) {
        DIR *tasks = opendir("/proc/self/task");
        for (entries = 0; readdir(tasks);) entries++;
        closedir(tasks);
    }
    return entries == 3;
}

static uint64_t advance(rsimex_solver *solver) {
    OK(rsimex_step(solver, STEP));
    return fingerprint(solver);
}

static void *solo(void *result) {
    rsimex_solver *solver = tank(1);
    char path[64];
    sprintf(path, "%p.ckpt", result);
    advance(solver);
    OK(rsimex_checkpoint(solver, path));
    rsimex_destroy(solver);
    OK(rsimex_restart(path, &solver));
    *(uint64_t *)result = advance(solver);
    rsimex_destroy(solver);
    return NULL;
}

static void *intrude(void *solver) {
    double time;
    REFUSED(rsimex_step(solver, STEP), RSIMEX_ERROR_BUSY, "in use");
    REFUSED(rsimex_time(solver, &time), RSIMEX_ERROR_BUSY, "in use");
    return NULL;
}

/* While the step waits here, another thread and this one both try the same solver. */
static int32_t invite_intruders(void *solver, double time, double done) {
    pthread_t other;
    (void)time, (void)done;
    CHECK(pthread_create(&other, NULL, intrude, solver) == 0 && pthread_join(other, NULL) == 0);
    intrude(solver);
    return 0;
}

int main(void) {
    uint64_t expected, results[3];
    threads_allowed = 0;
    solo(&expected);

    rsimex_config *config = tank_config(4);
    rsimex_solver *one = NULL, *other;
    threads_allowed = 2;
    REFUSED(rsimex_create(config, &one), RSIMEX_ERROR_MEMORY, "parallel.threads");
    CHECK(one == NULL && is_single_threaded());
    rsimex_config_destroy(config);
    threads_allowed = -1;

    pthread_attr_t small;
    pthread_t threads[3];
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 256 << 10) == 0);
    for (int n = 0; n < 3; n++) CHECK(pthread_create(&threads[n], &small, solo, &results[n]) == 0);
    for (int n = 0; n < 3; n++) CHECK(pthread_join(threads[n], NULL) == 0 && results[n] == expected);

    one = tank(2), other = tank(3);
    CHECK(advance(one) == advance(other));
    const pid_t child = fork();
    if (child == 0) {
        alarm(100);
        CHECK(advance(one) == expected);
        rsimex_destroy(one);
        one = tank(2);
        advance(one);
        _exit(advance(one) != expected);
    }
    wait_for_success(child);
    OK(rsimex_set_progress_callback(one, invite_intruders, one));
    CHECK(advance(one) == expected && advance(other) == expected);
    rsimex_destroy(one);
    rsimex_destroy(other);
    CHECK(is_single_threaded());
    return 0;
}
