/* A stand-in for preCICE's C API. It holds the adapter to the order of calls that preCICE demands, and plays a
 * partner of partners.c.
 *
 * The participant's name starts with that of the partner. Further words in it choose the scheme:
 * "implicit", "whole" (no subcycling) and "first" (the adapter's steps make the windows). With "aborts", "exits" or
 * "hangs", the run ends in that way in its last window.
 */
#define _POSIX_C_SOURCE 200809L
#include "double.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

int window, will_be_repeated;
static enum { NOTHING, CREATED, ASKED_FOR_INITIAL_DATA, RUNNING } phase;
static const Partner *partner;
static char scheme[100];
static Mesh meshes[2];
static int rounds, round_in_window, steps, writes, must_save, must_restore, is_complete, read_start, is_first_rank;
static double within, read_end = -1;

int has(const char *word) { return strstr(scheme, word) != NULL; }

static Mesh *find(const char *name) {
    Mesh *mesh = &meshes[meshes[0].name && !is(meshes[0].name, name)];
    if (!mesh->name) mesh->name = strdup(name);
    mesh->dims = partner->dims;
    return mesh;
}

void precicec_createParticipant(const char *name, const char *config, int rank, int ranks) {
    assert(phase == NOTHING && rank < ranks && strstr(config, "precice-config.xml"));
    snprintf(scheme, sizeof scheme, "%s", name);
    assert(ranks == (has("ranks") ? 2 : 1));
    for (partner = partners; !has(partner->name);) partner++;
    rounds = has("implicit") ? partner->rounds : 1;
    will_be_repeated = rounds > 1;
    is_first_rank = rank == 0;
    phase = CREATED;
}

int precicec_getMeshDimensions(const char *mesh) { return find(mesh)->dims; }

int precicec_getDataDimensions(const char *mesh, const char *data) {
    return strstr("Velocity Force Mean-Force Stress DisplacementDelta", data) ? find(mesh)->dims : 1;
}

void precicec_setMeshVertices(const char *name, int count, const double *coordinates, int *ids) {
    Mesh *mesh = find(name);
    assert(phase == CREATED && count <= MOST_VERTICES);
    mesh->count = count;
    for (int n = 0; n < count; n++) {
        ids[n] = 100 + n;
        for (int axis = 0; axis < mesh->dims; axis++) mesh->places[n][axis] = *coordinates++;
    }
}

int precicec_requiresMeshConnectivityFor(const char *mesh) { return !is(mesh, "Outlet"); }

static void add_elements(const char *name, int count, const int *ids, int corners) {
    Mesh *mesh = find(name);
    assert(phase == CREATED);
    mesh->elements[corners] += count;
    for (; count--; ids += corners) {
        /* The sides from the first corner are made orthogonal one by one. */
        double sides[4][3], size = 1;
        for (int n = 1; n < corners; n++) {
            double *side = sides[n];
            assert(ids[n] >= 100 && ids[n] < 100 + mesh->count);
            for (int axis = 0; axis < 3; axis++) side[axis] = mesh->places[ids[n] - 100][axis] - mesh->places[ids[0] - 100][axis];
            for (int m = 1; m < n; m++) {
                const double along = side[0] * sides[m][0] + side[1] * sides[m][1] + side[2] * sides[m][2];
                for (int axis = 0; axis < 3; axis++) side[axis] -= along * sides[m][axis];
            }
            const double length = hypot(side[0], hypot(side[1], side[2]));
            for (int axis = 0; axis < 3; axis++) side[axis] /= length;
            size *= length / n;
        }
        mesh->extent += size;
    }
}

void precicec_setMeshEdges(const char *mesh, int count, const int *ids) { add_elements(mesh, count, ids, 2); }
void precicec_setMeshTriangles(const char *mesh, int count, const int *ids) { add_elements(mesh, count, ids, 3); }
void precicec_setMeshTetrahedra(const char *mesh, int count, const int *ids) { add_elements(mesh, count, ids, 4); }

int precicec_requiresInitialData(void) {
    assert(phase == CREATED);
    phase = ASKED_FOR_INITIAL_DATA;
    return 1;
}

void precicec_initialize(void) {
    assert(phase == ASKED_FOR_INITIAL_DATA && writes > 0);
    phase = RUNNING;
    must_save = rounds > 1;
    writes = 0;
}

int precicec_isCouplingOngoing(void) { return window < partner->windows; }
int precicec_isTimeWindowComplete(void) { return is_complete; }

/* The first participant is told the time that is left of the whole run. */
double precicec_getMaxTimeStepSize(void) { return partner->window * (has("first") ? partner->windows - window : 1) - within; }

static int take(int *flag) {
    const int was = *flag;
    *flag = 0;
    return was;
}

int precicec_requiresWritingCheckpoint(void) { return take(&must_save); }
int precicec_requiresReadingCheckpoint(void) { return take(&must_restore); }

void precicec_readData(const char *name, const char *data, int count, const int *ids, double after, double *values) {
    const Mesh *mesh = find(name);
    assert(phase == RUNNING && !must_save && !must_restore && !writes && count == mesh->count && (!count || ids[0] == 100));
    assert(after >= 0 && after <= partner->window * (1 + 1e-12) - within);
    /* Shapes are read for the start only at time 0, and a displacement per window never is. */
    read_start |= after == 0 || is(data, "DisplacementDelta") || ((steps > 0 || has("resumed")) && strstr("DisplacementDelta CrossSectionLength", data));
    read_end = after;
    for (int n = 0; n < count; n++, values += precicec_getDataDimensions(name, data)) {
        partner->give(mesh, data, mesh->places[n], window * partner->window + within + after, values);
        if (has("spoils") && window + 1 == partner->windows && within > 0) values[0] = NAN;
    }
}

void precicec_writeData(const char *name, const char *data, int count, const int *ids, const double *values) {
    assert((phase == ASKED_FOR_INITIAL_DATA || phase == RUNNING) && (!count || ids[count - 1] == 99 + count));
    writes++;
    const double time = phase == RUNNING ? window * partner->window + within + read_end : 0;
    if (count && !has("resumed")) partner->take(find(name), data, time, values);
}

void precicec_advance(double dt) {
    assert(phase == RUNNING && take(&read_start) && read_end == dt && take(&writes) && dt > 0);
    if (window + 1 == partner->windows) {
        if (has("aborts")) abort();
        if (has("exits")) exit(255);
        if (has("hangs") && !raise(SIGTERM)) for (;;) pause();
    }
    if (has("stops") && window == 1 && !is_first_rank) raise(SIGTERM);
    steps++;
    within += dt;
    is_complete = 0;
    if (within < partner->window * (1 - 1e-12)) return;
    within = 0;
    if (partner->advance) partner->advance(!will_be_repeated);
    if (will_be_repeated) {
        round_in_window++;
        must_restore = 1;
    } else {
        round_in_window = 0;
        is_complete = 1;
        must_save = ++window < partner->windows && rounds > 1;
    }
    will_be_repeated = round_in_window + 1 < rounds;
}

void precicec_finalize(void) {
    /* The cases allow steps of a quarter of a window. */
    assert(phase == RUNNING && window == partner->windows && steps == window * rounds * (has("whole") ? 1 : 4));
    puts("the double is content");
}
