/* The ABI baseline. If this file stops compiling or linking, a released program would break.
 * Add to it with each release, and never change a line.
 */
#include <rsimex.h>
#include <stddef.h>

#define SAME(actual, expected) (void)sizeof(char[(actual) == (expected) ? 1 : -1])
/* The assignment checks the type, and the call's address must resolve. */
#define CALL(result, name, parameters)                                                                                \
    do {                                                                                                              \
        result(*volatile address) parameters = name;                                                                  \
        missing += !address;                                                                                          \
    } while (0)

typedef rsimex_config config;
typedef rsimex_solver solver;
typedef rsimex_snapshot snapshot;

int main(void) {
    int missing = 0;
    SAME(RSIMEX_VERSION_MAJOR, 0);
    SAME(RSIMEX_OK, 0);
    SAME(RSIMEX_ERROR_ARGUMENT, 1);
    SAME(RSIMEX_ERROR_INADMISSIBLE, 2);
    SAME(RSIMEX_ERROR_NUMERICAL, 3);
    SAME(RSIMEX_ERROR_IO, 4);
    SAME(RSIMEX_ERROR_CHECKPOINT, 5);
    SAME(RSIMEX_ERROR_MEMORY, 6);
    SAME(RSIMEX_ERROR_INTERNAL, 7);
    SAME(RSIMEX_ERROR_NO_STATE, 8);
    SAME(RSIMEX_ERROR_BUSY, 9);
    SAME(RSIMEX_ERROR_CANCELLED, 10);
    SAME(RSIMEX_LOG_WARNING, 1);
    SAME(RSIMEX_LOG_INFO, 2);
    SAME(RSIMEX_LOG_DEBUG, 3);
    SAME(RSIMEX_NOW, 1);
    SAME(RSIMEX_END_OF_STEP, 2);
    SAME(RSIMEX_BOUNDARY_WALL, 1);
    SAME(RSIMEX_BOUNDARY_OPEN, 2);
    SAME(RSIMEX_BOUNDARY_INFLOW, 3);
    SAME(RSIMEX_BOUNDARY_OUTLET, 4);
    SAME(RSIMEX_BOUNDARY_NO_SLIP, 5);
    SAME(RSIMEX_BOUNDARY_DEGASSING, 6);

    SAME(sizeof(rsimex_layout), 32);
    SAME(offsetof(rsimex_layout, stride), 8);
    SAME(sizeof(rsimex_input), 32);
    SAME(offsetof(rsimex_input, data), 8);
    SAME(offsetof(rsimex_input, length), 16);
    SAME(offsetof(rsimex_input, layout), 24);

    CALL(const char *, rsimex_last_error, (void));
    CALL(const char *, rsimex_version, (void));
    CALL(int32_t, rsimex_check_version, (int32_t, int32_t));
    CALL(int32_t, rsimex_config_create, (config **));
    CALL(int32_t, rsimex_config_parse, (const char *, config **));
    CALL(int32_t, rsimex_config_load, (const char *, config **));
    CALL(int32_t, rsimex_config_set_integer, (config *, const char *, int64_t));
    CALL(int32_t, rsimex_config_set_real, (config *, const char *, double));
    CALL(int32_t, rsimex_config_set_string, (config *, const char *, const char *));
    CALL(int32_t, rsimex_config_set_integers, (config *, const char *, const int64_t *, int64_t));
    CALL(int32_t, rsimex_config_set_reals, (config *, const char *, const double *, int64_t));
    CALL(int32_t, rsimex_config_set_table, (config *, int32_t, const char *, const double *, int64_t, int64_t));
    CALL(void, rsimex_config_destroy, (config *));
    CALL(int32_t, rsimex_create, (const config *, solver **));
    CALL(int32_t, rsimex_set_state, (solver *, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_step, (solver *, double));
    CALL(int32_t, rsimex_get_field, (const solver *, const char *, double *, int64_t, const rsimex_layout *));
    CALL(int32_t, rsimex_checkpoint, (const solver *, const char *));
    CALL(int32_t, rsimex_restart, (const char *, solver **));
    CALL(void, rsimex_destroy, (solver *));
    CALL(int32_t, rsimex_stable_dt, (const solver *, double *));
    CALL(int32_t, rsimex_time, (const solver *, double *));
    CALL(int32_t, rsimex_get_statistic, (const solver *, const char *, double *));
    CALL(int32_t, rsimex_get_grid, (const solver *, int64_t *, int64_t *, double *, double *));
    CALL(int32_t, rsimex_field_count, (const solver *, int64_t *));
    CALL(int32_t, rsimex_field_info, (const solver *, int64_t, const char **, const char **, const char **));
    CALL(int32_t, rsimex_set_log_callback, (solver *, int32_t, void (*)(void *, int32_t, const char *), void *));
    CALL(int32_t, rsimex_set_progress_callback, (solver *, int32_t (*)(void *, double, double), void *));
    CALL(int32_t, rsimex_advance_to, (solver *, double));
    CALL(int32_t, rsimex_boundary_size, (const solver *, const char *, int64_t *));
    CALL(int32_t, rsimex_set_boundary_kinds, (solver *, const char *, const int32_t *, int64_t));
    CALL(int32_t, rsimex_set_boundary, (solver *, const char *, int32_t, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_get_boundary, (const solver *, const char *, const char *, double *, int64_t, const rsimex_layout *));
    CALL(int32_t, rsimex_set_sources, (solver *, int32_t, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_set_closures, (solver *, int32_t, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_set_duct, (solver *, int32_t, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_set_frame, (solver *, int32_t, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_set_body_distance,
         (solver *, const char *, int32_t, const double *, int64_t, const int64_t *, const double *, const double *));
    CALL(int32_t, rsimex_set_body_surface, (solver *, const char *, const double *, int64_t, const int64_t *, int64_t));
    CALL(int32_t, rsimex_set_body, (solver *, const char *, int32_t, const rsimex_input *, int64_t));
    CALL(int32_t, rsimex_body_size, (const solver *, const char *, const char *, int64_t *));
    CALL(int32_t, rsimex_get_body, (const solver *, const char *, const char *, double *, int64_t));
    CALL(int32_t, rsimex_remove_body, (solver *, const char *));
    CALL(int32_t, rsimex_clear_sources, (solver *));
    CALL(int32_t, rsimex_set_solid, (solver *, const int32_t *, int64_t, const rsimex_layout *));
    CALL(int32_t, rsimex_get_force, (const solver *, const char *, double *));
    CALL(int32_t, rsimex_sample, (const solver *, const char *, const double *, int64_t, double *, int64_t));
    CALL(int32_t, rsimex_snapshot_create, (const solver *, snapshot **));
    CALL(int32_t, rsimex_snapshot_save, (const solver *, snapshot *));
    CALL(int32_t, rsimex_snapshot_restore, (solver *, const snapshot *));
    CALL(void, rsimex_snapshot_destroy, (snapshot *));
    CALL(int32_t, rsimex_checkpoint_size, (const solver *, int64_t *));
    CALL(int32_t, rsimex_checkpoint_to_buffer, (const solver *, void *, int64_t));
    CALL(int32_t, rsimex_restart_from_buffer, (const void *, int64_t, solver **));
    CALL(int32_t, rsimex_set_host_data, (solver *, const void *, int64_t));
    CALL(int32_t, rsimex_host_data_size, (const solver *, int64_t *));
    CALL(int32_t, rsimex_get_host_data, (const solver *, void *, int64_t));
    CALL(int32_t, rsimex_write_vtk, (const solver *, const char *, const char *));
    CALL(int32_t, rsimex_has_mpi, (void));
    CALL(int32_t, rsimex_mpi_create_f, (const config *, int32_t, const int64_t *, const int64_t *, solver **));
    CALL(int32_t, rsimex_mpi_restart_f, (const char *, int32_t, const int64_t *, const int64_t *, solver **));
    CALL(int32_t, rsimex_mpi_restart_from_buffer_f, (const void *, int64_t, int32_t, solver **));
    CALL(int32_t, rsimex_get_box, (const solver *, int64_t *, int64_t *));
    return missing;
}
