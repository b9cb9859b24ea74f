/* The MPI calls of rsimex.h for a C communicator. rsimex.h describes their arguments. */
#ifndef RSIMEX_MPI_H
#define RSIMEX_MPI_H

#include <mpi.h>

#include "rsimex.h"

/* Converting a handle while MPI is not running would abort. The library reports that case. */
static inline int32_t rsimex_mpi_handle(MPI_Comm communicator) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended ? MPI_Comm_c2f(communicator) : -1;
}

static inline int32_t rsimex_mpi_create(const rsimex_config *config, MPI_Comm communicator, const int64_t *first,
                                        const int64_t *cells, rsimex_solver **out) {
    return rsimex_mpi_create_f(config, rsimex_mpi_handle(communicator), first, cells, out);
}

static inline int32_t rsimex_mpi_restart(const char *path, MPI_Comm communicator, const int64_t *first,
                                         const int64_t *cells, rsimex_solver **out) {
    return rsimex_mpi_restart_f(path, rsimex_mpi_handle(communicator), first, cells, out);
}

static inline int32_t rsimex_mpi_restart_from_buffer(const void *data, int64_t bytes, MPI_Comm communicator,
                                                     rsimex_solver **out) {
    return rsimex_mpi_restart_from_buffer_f(data, bytes, rsimex_mpi_handle(communicator), out);
}

#endif
