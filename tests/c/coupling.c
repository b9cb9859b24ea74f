/* The coupling calls refuse what a host can get wrong, and then still work. */
#include "check.h"

#include <math.h>

int main(void) {
    enum { ARGUMENT = RSIMEX_ERROR_ARGUMENT };
    rsimex_config *config = tank_config(1);
    rsimex_solver *solver, *copy = NULL;
    rsimex_snapshot *saved, *empty;
    static double faces[NX], cells[CELLS];
    static int32_t kinds[NX], mask[CELLS];
    const double points[] = {0.1, 0.1, 0.9, 0.7};
    double sampled[2], force[3];
    int64_t count, bytes;
    char own[4] = "";

    OK(rsimex_create(config, &solver));
    rsimex_config_destroy(config);
    OK(rsimex_snapshot_create(solver, &empty));
    OK(rsimex_boundary_size(solver, "y_low", &count));
    OK(rsimex_get_boundary(solver, "y_high", "position_y", faces, count, NULL));
    CHECK(count == NX && faces[5] == 0.75);
    REFUSED(rsimex_get_boundary(solver, "y_low", "p", faces, NX, NULL), RSIMEX_ERROR_NO_STATE, "no state");
    REFUSED(rsimex_get_force(solver, "solid", force), RSIMEX_ERROR_NO_STATE, "no state");
    OK(fill_tank(solver, 300.0));
    const uint64_t before = fingerprint(solver);

    const rsimex_input wall = {"wall_velocity", faces, NX, NULL}, too_long = {"m1", cells, INT64_MAX, NULL};
    REFUSED(rsimex_set_boundary(solver, NULL, RSIMEX_NOW, &wall, 1), ARGUMENT, "side is NULL");
    REFUSED(rsimex_set_boundary(solver, "x_low", RSIMEX_NOW, &wall, 1), ARGUMENT, "periodic");
    REFUSED(rsimex_set_boundary(solver, "y_low", 0, &wall, 1), ARGUMENT, "RSIMEX_NOW");
    REFUSED(rsimex_set_boundary(solver, "y_low", RSIMEX_NOW, &wall, -1), ARGUMENT, "count is -1");
    faces[NX - 1] = NAN;
    REFUSED(rsimex_set_boundary(solver, "y_low", RSIMEX_NOW, &wall, 1), RSIMEX_ERROR_INADMISSIBLE, "[130, 0]");
    REFUSED(rsimex_set_boundary_kinds(solver, "y_low", kinds, NX), ARGUMENT, "kinds[0] is 0");
    REFUSED(rsimex_set_sources(solver, RSIMEX_NOW, &too_long, 1), ARGUMENT, "no buffer can have");
    const rsimex_input closed = {"section", cells, CELLS, NULL};
    REFUSED(rsimex_set_duct(solver, RSIMEX_NOW, &closed, 1), RSIMEX_ERROR_INADMISSIBLE, "must be positive");
    const rsimex_input drag = {"drag", cells, CELLS, NULL};
    REFUSED(rsimex_set_closures(solver, RSIMEX_NOW, &drag, 1), ARGUMENT, "relaxation.friction_law");
    const double corners[6] = {0.2, 0.2, 0.8, 0.2, 0.5, 0.8};
    const int64_t two_sides[4] = {0, 1, 1, 2};
    REFUSED(rsimex_set_body_surface(solver, "a", corners, 6, two_sides, 4), ARGUMENT, "not closed");
    REFUSED(rsimex_set_body_surface(solver, NULL, corners, 6, NULL, 0), ARGUMENT, "body is NULL");
    REFUSED(rsimex_set_body_distance(solver, "a", RSIMEX_NOW, corners, 6, NULL, corners, corners), ARGUMENT, "points is NULL");
    REFUSED(rsimex_set_body_distance(solver, "a", RSIMEX_NOW, corners, 6, two_sides, corners, corners), ARGUMENT, "2 or more");
    REFUSED(rsimex_set_body(solver, "a", RSIMEX_NOW, &wall, 1), ARGUMENT, "unknown body");
    REFUSED(rsimex_get_body(solver, "a", "force", NULL, 2), ARGUMENT, "data is NULL");
    REFUSED(rsimex_remove_body(solver, "a"), ARGUMENT, "unknown body");
    REFUSED(rsimex_set_solid(solver, NULL, CELLS, NULL), ARGUMENT, "mask is NULL");
    REFUSED(rsimex_set_solid(solver, mask, CELLS - 1, NULL), ARGUMENT, "length");
    REFUSED(rsimex_sample(solver, "p", points, 4, NULL, 2), ARGUMENT, "data is NULL");
    REFUSED(rsimex_get_force(solver, "y_low", NULL), ARGUMENT, "force is NULL");
    REFUSED(rsimex_snapshot_restore(solver, (rsimex_snapshot *)solver), ARGUMENT, "no handle of this kind");
    REFUSED(rsimex_restart_from_buffer("garbage", 7, &copy), RSIMEX_ERROR_CHECKPOINT, "magic");
    REFUSED(rsimex_write_vtk(solver, "absent/a.vti", NULL), RSIMEX_ERROR_IO, "absent");
    REFUSED(rsimex_mpi_restart_f("a.ckpt", 0, NULL, NULL, &copy), ARGUMENT, "without MPI");
    CHECK(!copy && fingerprint(solver) == before);

    /* One integer can stand for a whole row of the mask. */
    const rsimex_layout by_row = {0, {0, 1, 0}};
    mask[NY - 1] = -1;
    OK(rsimex_set_solid(solver, mask, NY, &by_row));
    OK(rsimex_get_force(solver, "solid", force));
    OK(rsimex_sample(solver, "alpha1", points, 4, sampled, 2));
    CHECK(fabs(force[1] - 1e5) < 1 && sampled[0] < 0.01 && sampled[1] > 0.99);

    OK(rsimex_set_host_data(solver, "abc", 4));
    REFUSED(rsimex_get_host_data(solver, own, 3), ARGUMENT, "4 bytes");
    OK(rsimex_snapshot_create(solver, &saved));
    OK(rsimex_checkpoint_size(solver, &bytes));
    /* A host's buffer need not be aligned. */
    char *buffer = malloc((size_t)bytes + 1);
    OK(rsimex_checkpoint_to_buffer(solver, buffer + 1, bytes));
    OK(rsimex_restart_from_buffer(buffer + 1, bytes, &copy));
    OK(rsimex_get_host_data(copy, own, 4));
    CHECK(!strcmp(own, "abc"));
    free(buffer);

    OK(rsimex_snapshot_restore(solver, empty));
    REFUSED(rsimex_step(solver, STEP), RSIMEX_ERROR_NO_STATE, "no state");
    OK(rsimex_snapshot_restore(solver, saved));
    rsimex_snapshot_destroy(saved);
    REFUSED(rsimex_snapshot_save(solver, saved), ARGUMENT, "destroyed");
    OK(rsimex_advance_to(solver, 1e-4));
    OK(rsimex_advance_to(copy, 1e-4));
    CHECK(fingerprint(solver) == fingerprint(copy));
    rsimex_snapshot_destroy(empty);
    rsimex_snapshot_destroy(NULL);
    rsimex_destroy(solver);
    rsimex_destroy(copy);
    return 0;
}
