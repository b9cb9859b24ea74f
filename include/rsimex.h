/* rsimex: an embeddable all-Mach solver for the single-temperature two-fluid model.
 *
 * Generated from src/ffi by `make header`. Do not edit.
 *
 * Conventions, for every call:
 *  - A call returns RSIMEX_OK or an error code. rsimex_last_error() names the cause.
 *  - A call that fails changes nothing, neither its object nor its outputs.
 *  - Parameters are inputs unless marked "out". Outputs are written only on success.
 *  - A pointer must be valid for the call, for as many values as its length or description says.
 *    Strings end in a NUL. NULL is an error unless the description allows it.
 *  - The library keeps no pointer but those of callbacks, prints nothing, and never exits.
 *  - The host owns each handle that it receives, until it passes it to the matching destroy call.
 *  - Different handles may be used from different threads at once. On one handle, calls that take
 *    it as const may overlap; any other overlap gets RSIMEX_ERROR_BUSY.
 *  - Cell indices in messages count from 0.
 */

#ifndef RSIMEX_H
#define RSIMEX_H

#include <stdint.h>

/** For #if: whether this header is of the given version or a later one. */
#define RSIMEX_VERSION_AT_LEAST(major, minor) \
  (RSIMEX_VERSION_MAJOR > (major) || (RSIMEX_VERSION_MAJOR == (major) && RSIMEX_VERSION_MINOR >= (minor)))

/**
 * The version of this header.
 */
#define RSIMEX_VERSION_MAJOR 0

#define RSIMEX_VERSION_MINOR 1

#define RSIMEX_VERSION_PATCH 0

/**
 * Success.
 */
#define RSIMEX_OK 0

/**
 * A wrong argument, name, buffer or configuration.
 */
#define RSIMEX_ERROR_ARGUMENT 1

/**
 * The given state is not physically admissible.
 */
#define RSIMEX_ERROR_INADMISSIBLE 2

/**
 * A step failed, whatever was tried. The solver is as it was before the call.
 */
#define RSIMEX_ERROR_NUMERICAL 3

/**
 * A file could not be read or written.
 */
#define RSIMEX_ERROR_IO 4

/**
 * A file is not an intact checkpoint that this version can read.
 */
#define RSIMEX_ERROR_CHECKPOINT 5

/**
 * The system lacks the memory or the threads.
 */
#define RSIMEX_ERROR_MEMORY 6

/**
 * A defect in the library. An object that the call was changing can only be destroyed.
 */
#define RSIMEX_ERROR_INTERNAL 7

/**
 * The call needs a state, and rsimex_set_state has not succeeded yet.
 */
#define RSIMEX_ERROR_NO_STATE 8

/**
 * Another call is using the same handle.
 */
#define RSIMEX_ERROR_BUSY 9

/**
 * The progress callback stopped the step. The solver is as it was before the call.
 */
#define RSIMEX_ERROR_CANCELLED 10

/**
 * Log inner steps that had to be tried again.
 */
#define RSIMEX_LOG_WARNING 1

/**
 * Also log each call that sets a state or advances it.
 */
#define RSIMEX_LOG_INFO 2

/**
 * Also log every inner step.
 */
#define RSIMEX_LOG_DEBUG 3

/**
 * A configuration.
 */
typedef struct rsimex_config rsimex_config;

/**
 * One simulation.
 */
typedef struct rsimex_solver rsimex_solver;

/**
 * Receives a message, which is valid until it returns.
 */
typedef void (*rsimex_log_callback)(void *user, int32_t level, const char *message);

/**
 * Receives the time reached and the share of the call that is done. Any result but 0 cancels the call.
 */
typedef int32_t (*rsimex_progress_callback)(void *user, double time, double done);

/**
 * Cell (i,j,k) is data[offset + i*stride[0] + j*stride[1] + k*stride[2]].
 * A NULL layout means packed with x fastest: Fortran's a(nx,ny,nz), C's a[nz][ny][nx].
 */
typedef struct rsimex_layout {
  int64_t offset;
  int64_t stride[3];
} rsimex_layout;

/**
 * One field of a state. length counts the doubles behind data; every access is checked against it.
 */
typedef struct rsimex_input {
  const char *name;
  const double *data;
  int64_t length;
  const struct rsimex_layout *layout;
} rsimex_input;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The message of the calling thread's latest failed call, or "" if none has failed.
 * It is never NULL, and stays valid until that thread's next call fails.
 */
const char *rsimex_last_error(void);

/**
 * Fails unless the loaded library can serve a program built against the given version.
 * Pass RSIMEX_VERSION_MAJOR and RSIMEX_VERSION_MINOR.
 */
int32_t rsimex_check_version(int32_t major, int32_t minor);

/**
 * The version of the library that is loaded, as "major.minor.patch".
 */
const char *rsimex_version(void);

/**
 * Sends messages up to level to callback, or to nobody if it is NULL. user is only handed back.
 *
 * Callbacks run on the calling thread, in the host's floating-point modes. They must return: no
 * exception or longjmp may leave them. A call on the same solver from inside gets RSIMEX_ERROR_BUSY.
 * They are not part of a checkpoint.
 */
int32_t rsimex_set_log_callback(struct rsimex_solver *solver,
                                int32_t level,
                                rsimex_log_callback callback,
                                void *user);

/**
 * Calls callback before each inner step, or nobody if it is NULL. A step that it cancels returns
 * RSIMEX_ERROR_CANCELLED and is undone. The rules of rsimex_set_log_callback apply.
 */
int32_t rsimex_set_progress_callback(struct rsimex_solver *solver,
                                     rsimex_progress_callback callback,
                                     void *user);

/**
 * Makes a configuration with no key set. out: the new handle.
 */
int32_t rsimex_config_create(struct rsimex_config **out);

/**
 * Reads a configuration from TOML text. out: the new handle.
 */
int32_t rsimex_config_parse(const char *toml, struct rsimex_config **out);

/**
 * Reads a configuration from a TOML file. out: the new handle.
 */
int32_t rsimex_config_load(const char *path, struct rsimex_config **out);

/**
 * Sets a key that takes a count or a number, such as "scheme.order".
 */
int32_t rsimex_config_set_integer(struct rsimex_config *config, const char *key, int64_t value);

/**
 * Sets a key that takes a number, such as "phase1.gamma".
 */
int32_t rsimex_config_set_real(struct rsimex_config *config, const char *key, double value);

/**
 * Sets a key that takes a choice, such as "boundary.x_low".
 */
int32_t rsimex_config_set_string(struct rsimex_config *config, const char *key, const char *value);

/**
 * Sets a key that takes a count or a number per axis, such as "grid.cells".
 */
int32_t rsimex_config_set_integers(struct rsimex_config *config,
                                   const char *key,
                                   const int64_t *list,
                                   int64_t count);

/**
 * Sets a key that takes a number per axis, such as "grid.upper".
 */
int32_t rsimex_config_set_reals(struct rsimex_config *config,
                                const char *key,
                                const double *list,
                                int64_t count);

/**
 * Frees a configuration. Solvers made from it live on. NULL is allowed.
 */
void rsimex_config_destroy(struct rsimex_config *config);

/**
 * Makes a solver, with all the memory and threads that it will use. out: the new handle.
 */
int32_t rsimex_create(const struct rsimex_config *config, struct rsimex_solver **out);

/**
 * Replaces the state by one complete set of count fields, in any order. The time stays.
 *
 *   alpha1, p, T             with v and w, or v1 and v2
 *   alpha1, rho1, rho2, T    with v and w, or v1 and v2
 *   alpha1, m1, m2, energy   with momentum and w
 *
 * A vector has one field per axis, such as "v_x". An absent one is zero.
 */
int32_t rsimex_set_state(struct rsimex_solver *solver, const struct rsimex_input *fields, int64_t count);

/**
 * Advances by exactly dt, in as many equal inner steps as stability needs. dt = 0 does nothing.
 */
int32_t rsimex_step(struct rsimex_solver *solver, double dt);

/**
 * Copies a field to the host. data (out): length doubles, of which only the cells' are written.
 * layout may be NULL.
 */
int32_t rsimex_get_field(const struct rsimex_solver *solver,
                         const char *name,
                         double *data,
                         int64_t length,
                         const struct rsimex_layout *layout);

/**
 * Writes all that rsimex_restart needs. The file is replaced in one move, or not at all.
 */
int32_t rsimex_checkpoint(const struct rsimex_solver *solver, const char *path);

/**
 * Makes a solver that goes on, bit for bit, from a checkpoint. out: the new handle.
 */
int32_t rsimex_restart(const char *path, struct rsimex_solver **out);

/**
 * Frees a solver and ends its threads. NULL is allowed.
 */
void rsimex_destroy(struct rsimex_solver *solver);

/**
 * dt (out): the longest inner step that the present state allows. It is positive and finite.
 */
int32_t rsimex_stable_dt(const struct rsimex_solver *solver, double *dt);

/**
 * time (out): the sum of all steps.
 */
int32_t rsimex_time(const struct rsimex_solver *solver, double *time);

/**
 * value (out): a counter, such as "inner_steps", or a total, such as "total_energy".
 */
int32_t rsimex_get_statistic(const struct rsimex_solver *solver, const char *name, double *value);

/**
 * Describes the grid. dims (out): 1, 2 or 3. cells, lower, upper (out): three values each; an axis
 * beyond dims has one cell, from 0 to 0. Any output may be NULL.
 */
int32_t rsimex_get_grid(const struct rsimex_solver *solver,
                        int64_t *dims,
                        int64_t *cells,
                        double *lower,
                        double *upper);

/**
 * count (out): the number of fields that rsimex_get_field knows on this grid.
 */
int32_t rsimex_field_count(const struct rsimex_solver *solver, int64_t *count);

/**
 * Describes field number index, from 0. name, unit, description (out): strings that last as long
 * as the library is loaded. Any output may be NULL.
 */
int32_t rsimex_field_info(const struct rsimex_solver *solver,
                          int64_t index,
                          const char **name,
                          const char **unit,
                          const char **description);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RSIMEX_H */
