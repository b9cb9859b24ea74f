/* Every wrong argument gets its code and a message, and leaves the solver and the outputs alone. */
#include "check.h"

#include <math.h>

#define WRONG(call, words) REFUSED(call, RSIMEX_ERROR_ARGUMENT, words)

static void configurations(void) {
    const int64_t huge[3] = {100000, 100000, 100000};
    const double corner[3] = {1, 2, 3};
    rsimex_config *config = NULL;
    rsimex_solver *solver = NULL;
    WRONG(rsimex_config_parse(NULL, &config), "toml is NULL");
    WRONG(rsimex_config_parse("", NULL), "out is NULL");
    WRONG(rsimex_config_parse("[grid]\ncels = [4]", &config), "did you mean \"grid.cells\"");
    REFUSED(rsimex_config_load("absent.toml", &config), RSIMEX_ERROR_IO, "absent.toml");
    CHECK(config == NULL);

    OK(rsimex_config_create(&config));
    WRONG(rsimex_create(config, &solver), "grid.cells is missing");
    WRONG(rsimex_config_set_real(config, NULL, 1), "key is NULL");
    WRONG(rsimex_config_set_real(config, "phase1.cv", NAN), "phase1.cv");
    WRONG(rsimex_config_set_string(config, "scheme.limiter", "\xff"), "not UTF-8");
    WRONG(rsimex_config_set_integers(config, "grid.cells", huge, -1), "count");
    WRONG(rsimex_config_set_reals(config, "grid.upper", NULL, 3), "list is NULL");
    OK(rsimex_config_set_integers(config, "grid.cells", huge, 3));
    OK(rsimex_config_set_reals(config, "grid.upper", corner, 3));
    OK(rsimex_config_set_real(config, "phase1.gamma", 1.4));
    OK(rsimex_config_set_integer(config, "phase1.cv", 1));
    OK(rsimex_config_set_integer(config, "phase2.gamma", 2));
    OK(rsimex_config_set_real(config, "phase2.cv", 1));
    OK(rsimex_config_set_string(config, "scheme.limiter", "minmod"));
    REFUSED(rsimex_create(config, &solver), RSIMEX_ERROR_MEMORY, "grid.cells");
    WRONG(rsimex_create(NULL, &solver), "config is NULL");
    CHECK(solver == NULL);
    rsimex_config_destroy(config);
    rsimex_config_destroy(NULL);
}

static void solver_calls(rsimex_solver *solver) {
    static double data[CELLS];
    const rsimex_layout beyond = {1, {1, NX, 0}};
    rsimex_input input = {NULL, data, CELLS, NULL};
    double value = -7;
    WRONG(rsimex_set_state(solver, NULL, 1), "fields is NULL");
    WRONG(rsimex_set_state(solver, &input, -1), "count");
    WRONG(rsimex_set_state(solver, &input, 1), "fields[0]: name is NULL");
    input = (rsimex_input){"alpha1", NULL, CELLS, NULL};
    WRONG(rsimex_set_state(solver, &input, 1), "alpha1: data is NULL");
    REFUSED(fill_tank(solver, NAN), RSIMEX_ERROR_INADMISSIBLE, "T is NaN in cell [0, 0]");
    REFUSED(fill_tank(solver, -3), RSIMEX_ERROR_INADMISSIBLE, "T is -3.0");
    WRONG(rsimex_step(NULL, STEP), "solver is NULL");
    WRONG(rsimex_step(solver, -STEP), "dt");
    WRONG(rsimex_get_field(solver, "p", NULL, CELLS, NULL), "data is NULL");
    WRONG(rsimex_get_field(solver, NULL, data, CELLS, NULL), "name is NULL");
    WRONG(rsimex_get_field(solver, "pressure", data, CELLS, NULL), "unknown field");
    WRONG(rsimex_get_field(solver, "p", data, CELLS - 1, NULL), "length");
    WRONG(rsimex_get_field(solver, "p", data, -1, NULL), "length");
    WRONG(rsimex_get_field(solver, "p", data, CELLS, &beyond), "outside");
    WRONG(rsimex_get_statistic(solver, "steps", &value), "unknown statistic");
    WRONG(rsimex_stable_dt(solver, NULL), "dt is NULL");
    WRONG(rsimex_time(NULL, &value), "solver is NULL");
    WRONG(rsimex_field_info(solver, 1000, NULL, NULL, NULL), "index is 1000");
    WRONG(rsimex_checkpoint(solver, NULL), "path is NULL");
    CHECK(value == -7 && data[0] == 0 && data[CELLS - 1] == 0);
}

static void descriptions(const rsimex_solver *solver) {
    int64_t dims, cells[3], count;
    double upper[3];
    const char *name, *unit, *description;
    OK(rsimex_get_grid(solver, &dims, cells, NULL, upper));
    CHECK(dims == 2 && cells[0] == NX && cells[1] == NY && cells[2] == 1 && upper[1] == 0.75);
    OK(rsimex_field_count(solver, &count));
    OK(rsimex_field_info(solver, count - 1, &name, &unit, &description));
    CHECK(!strcmp(name, "solid_force_y") && !strcmp(unit, "N") && !strcmp(description, "force on a solid cell in the latest step along y"));
}

int main(void) {
    CHECK(rsimex_last_error() && !*rsimex_last_error());
    configurations();

    rsimex_config *config = tank_config(1);
    rsimex_solver *solver, *twin = tank(1);
    OK(rsimex_create(config, &solver));
    REFUSED(rsimex_step(solver, STEP), RSIMEX_ERROR_NO_STATE, "set_state");
    OK(fill_tank(solver, 300));
    solver_calls(solver);
    descriptions(solver);
    OK(rsimex_step(solver, STEP));
    OK(rsimex_step(twin, STEP));
    CHECK(fingerprint(solver) == fingerprint(twin));

    WRONG(rsimex_step((rsimex_solver *)config, STEP), "no handle of this kind");
    rsimex_config_destroy(config);
    rsimex_destroy(twin);
    rsimex_destroy(solver);
    WRONG(rsimex_step(solver, STEP), "was destroyed");
    rsimex_destroy(solver);
    rsimex_destroy(NULL);
    return 0;
}
