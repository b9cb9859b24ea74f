/* A stand-in for preCICE's C API. It holds the adapter to the order of calls that preCICE demands, plays
 * the partner, and checks the values that come back.
 *
 * The participant's name chooses the scheme: it may hold "implicit" and "whole" (no subcycling).
 * Windows that will be repeated get wrong data, so the answers are right only after a true rollback.
 */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const double WINDOW = 0.1;
enum { WINDOWS = 3, ROUNDS = 2 };
static enum { NOTHING, CREATED, ASKED_FOR_INITIAL_DATA, RUNNING, FINALISED } phase;
static int is_implicit, subcycles, window, round_in_window, steps, writes, must_save, must_restore, is_complete;
static int read_start;
static double within, read_end = -1, inlet[16];

static int is(const char *name, const char *expected) { return strcmp(name, expected) == 0; }
static int will_be_repeated(void) { return is_implicit && round_in_window + 1 < ROUNDS; }

void precicec_createParticipant(const char *name, const char *config, int rank, int ranks) {
    assert(phase == NOTHING && rank == 0 && ranks == 1 && strstr(config, "precice-config.xml"));
    is_implicit = strstr(name, "implicit") != NULL;
    subcycles = strstr(name, "whole") == NULL;
    phase = CREATED;
}

int precicec_getMeshDimensions(const char *mesh) { return is(mesh, "Cells") ? 3 : 2; }

int precicec_getDataDimensions(const char *mesh, const char *data) {
    return is(data, "Velocity") || is(data, "Force") ? precicec_getMeshDimensions(mesh) : 1;
}

void precicec_setMeshVertices(const char *mesh, int count, const double *coordinates, int *ids) {
    assert(phase == CREATED);
    for (int n = 0; n < count; n++) ids[n] = 100 + n;
    if (is(mesh, "Inlet")) {
        assert(count == 4 && coordinates[2] == 0 && coordinates[3] == 0.375);
        memcpy(inlet, coordinates, sizeof(double) * 2 * (size_t)count);
    }
    if (is(mesh, "Cells")) assert(count == 4 && coordinates[3] == 0.75 && coordinates[4] == 0.25 && coordinates[5] == 0);
}

int precicec_requiresInitialData(void) {
    assert(phase == CREATED);
    phase = ASKED_FOR_INITIAL_DATA;
    return 1;
}

void precicec_initialize(void) {
    assert(phase == ASKED_FOR_INITIAL_DATA && writes > 0);
    phase = RUNNING;
    must_save = is_implicit;
    writes = 0;
}

int precicec_isCouplingOngoing(void) { return window < WINDOWS; }
int precicec_isTimeWindowComplete(void) { return is_complete; }
double precicec_getMaxTimeStepSize(void) { return WINDOW - within; }

static int take(int *flag) {
    const int was = *flag;
    *flag = 0;
    return was;
}

int precicec_requiresWritingCheckpoint(void) { return take(&must_save); }
int precicec_requiresReadingCheckpoint(void) { return take(&must_restore); }

void precicec_readData(const char *mesh, const char *data, int count, const int *ids, double after, double *values) {
    assert(phase == RUNNING && !must_save && !must_restore && !writes && ids[0] == 100);
    assert(after >= 0 && after <= WINDOW - within);
    const double time = window * WINDOW + (within + after) * (will_be_repeated() ? 3 : 1);
    read_start |= after == 0;
    read_end = after;
    for (int n = 0; n < count; n++) {
        if (is(mesh, "Inlet") && is(data, "Velocity")) {
            /* Its mean over the faces is the time. */
            values[2 * n] = time * (1 + 0.01 * (inlet[2 * n + 1] - 0.5));
            values[2 * n + 1] = 0;
        } else {
            assert(is(mesh, "Cells") && is(data, "Heat"));
            values[n] = 1e6 * time;
        }
    }
}

void precicec_writeData(const char *mesh, const char *data, int count, const int *ids, const double *values) {
    assert((phase == ASKED_FOR_INITIAL_DATA || phase == RUNNING) && ids[count - 1] == 99 + count);
    const double time = phase == RUNNING ? window * WINDOW + within + read_end : 0;
    const int width = precicec_getDataDimensions(mesh, data);
    double sum = 0;
    writes++;
    if (will_be_repeated() && phase == RUNNING) return;
    for (int n = 0; n < count; n++) sum += values[width * n];
    if (is(data, "Velocity")) {
        /* Water leaves as it enters. */
        assert(is(mesh, "Outlet") && fabs(sum / count - time) < 1e-3);
    } else if (is(data, "Force")) {
        /* A metre of water is accelerated by 1 m/s². The first steps carry the sound of its start. */
        assert(is(mesh, "Inlet") && values[1] == 0 && (time < WINDOW || fabs(-sum - 1e5 - 1053) < 5));
    } else {
        /* The heat so far, times gamma - 1. */
        assert(is(data, "Pressure") && fabs(sum / count - 1e5 - 0.4 * 0.5e6 * time * time) < 1e-3);
    }
}

void precicec_advance(double dt) {
    assert(phase == RUNNING && take(&read_start) && read_end == dt && take(&writes) && dt > 0);
    steps++;
    within += dt;
    is_complete = 0;
    if (within < WINDOW * (1 - 1e-12)) return;
    within = 0;
    if (will_be_repeated()) {
        round_in_window++;
        must_restore = 1;
    } else {
        round_in_window = 0;
        is_complete = 1;
        must_save = ++window < WINDOWS && is_implicit;
    }
}

void precicec_finalize(void) {
    /* The cases allow steps of a quarter of a window. */
    assert(phase == RUNNING && window == WINDOWS && steps == WINDOWS * (is_implicit ? ROUNDS : 1) * (subcycles ? 4 : 1));
    phase = FINALISED;
    puts("the double is content");
}
