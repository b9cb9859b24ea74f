/* A thread loads the library, uses it, unloads it and exits, once even with a solver left running. */
#include <dlfcn.h>
#include <pthread.h>
#include <rsimex.h>
#include <stddef.h>

#define LOAD(name)                                                                                                    \
    __typeof__(rsimex_##name) *name;                                                                                  \
    *(void **)&name = dlsym(library, "rsimex_" #name)

static int leaves_solver;

/* Returns NULL on success. */
static void *visit(void *path) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library) return path;
    LOAD(config_parse);
    LOAD(config_destroy);
    LOAD(create);
    LOAD(set_state);
    LOAD(step);
    LOAD(destroy);
    const double half = 0.5;
    const rsimex_layout uniform = {0, {0, 0, 0}};
    const rsimex_input state[] = {{"alpha1", &half, 1, &uniform}, {"p", &half, 1, &uniform}, {"T", &half, 1, &uniform}};
    rsimex_config *config;
    rsimex_solver *solver;
    if (config_parse("grid = {cells = [200, 200], upper = [1, 1]}\nphase1 = {gamma = 2, cv = 1}\n"
                     "phase2 = {gamma = 3, cv = 1}\nparallel.threads = 2",
                     &config) ||
        create(config, &solver) || step(solver, 1) != RSIMEX_ERROR_NO_STATE || set_state(solver, state, 3) || step(solver, 1)) {
        return path;
    }
    config_destroy(config);
    if (!leaves_solver) destroy(solver);
    return dlclose(library) ? path : NULL;
}

int main(int argc, char **argv) {
    for (int round = 0; round < 4; round++) {
        pthread_t thread;
        void *failed;
        leaves_solver = round == 2;
        if (argc < 2 || pthread_create(&thread, NULL, visit, argv[1]) || pthread_join(thread, &failed) || failed) return 1;
    }
    return 0;
}
