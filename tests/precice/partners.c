/* The partners that the double plays. Each belongs to the case file of its name, and checks what comes back. */
#include "double.h"

static const double PI = 3.14159265358979324, WINDOW = 0.1;

static double sum(const Mesh *mesh, const double *values, int width) {
    double total = 0;
    for (int n = 0; n < mesh->count; n++) total += values[width * n];
    return total;
}

/* Windows that will be repeated get wrong data, so the answers are right only after a true rollback. */
static double warped(double time) { return time + (will_be_repeated ? 2 * (time - window * WINDOW) : 0); }

/* Water is pushed through a channel. The mean velocity over the inlet is the time. */
static void give_surface(const Mesh *mesh, const char *data, const double *place, double time, double *values) {
    assert(is(data, "Velocity") && mesh->count == 4 && mesh->places[1][0] == 0 && mesh->places[1][1] == 0.375);
    assert(mesh->elements[2] == 3 && mesh->extent == 0.75);
    values[0] = warped(time) * (1 + 0.01 * (place[1] - 0.5));
    values[1] = 0;
}

static void take_surface(const Mesh *mesh, const char *data, double time, const double *values) {
    if (will_be_repeated && time > 0) return;
    if (is(data, "Velocity")) assert(is(mesh->name, "Outlet") && fabs(sum(mesh, values, 2) / 4 - time) < 1e-3);
    /* A metre of water is accelerated by 1 m/s². The first steps carry the sound of its start. */
    if (strstr(data, "Force")) assert(values[1] == 0 && (time < 1.1 * WINDOW || fabs(-sum(mesh, values, 2) - 1e5 - 1053) < 5));
}

/* A gas is heated. Its pressure rises by the heat so far, times gamma - 1. It is fed a dye at the same rate. */
static void give_volume(const Mesh *mesh, const char *data, const double *place, double time, double *values) {
    assert((is(data, "Heat") || is(data, "Feed")) && mesh->count == 8 && place[2] > 0 && mesh->places[1][0] == 0.75);
    assert(mesh->elements[4] == 6 && fabs(mesh->extent - 0.125) < 1e-12);
    values[0] = 1e6 * warped(time);
}

static void take_volume(const Mesh *mesh, const char *data, double time, const double *values) {
    const double mean = sum(mesh, values, 1) / 8, rise = is(data, "Dye") ? 0.4 * mean * 1e5 / (287 * 300) : mean - 1e5;
    assert((is(data, "Pressure") || is(data, "Dye")) && (will_be_repeated || fabs(rise - 0.2e6 * time * time) < 1e-3));
}

/* A piston swings on a column of gas that lies along -y, by the trapezoidal rule. It must keep its energy. */
static const double MASS = 140, SPEED = 0.01, STIFFNESS = 1.4e5;
#define PISTON_WINDOW (0.199 / 38)
static double speeds[2] = {0.01, 0.01}, forces[2];

static void give_piston(const Mesh *mesh, const char *data, const double *place, double time, double *values) {
    assert(is(data, "Velocity") && mesh->count == 1 && place[0] == 2 && place[1] == 4 && place[2] == 0);
    values[0] = values[2] = 7;
    values[1] = speeds[0] + (speeds[1] - speeds[0]) * (time / PISTON_WINDOW - window);
}

static void take_piston(const Mesh *mesh, const char *data, double time, const double *values) {
    assert(is(data, "Force") && mesh->count == 1 && values[0] == 0 && values[2] == 0 && (time > 0 || fabs(values[1]) < 1e-6));
    forces[1] = values[1];
}

static void advance_piston(int is_final) {
    speeds[1] = speeds[0] + 0.5 * PISTON_WINDOW * (forces[0] + forces[1]) / MASS;
    if (!is_final) return;
    speeds[0] = speeds[1];
    forces[0] = forces[1];
    const double amplitude = sqrt(speeds[0] * speeds[0] + forces[0] * forces[0] / STIFFNESS / MASS) / SPEED;
    if (window == 379) printf("the piston keeps %.4f of its amplitude\n", amplitude);
    assert(fabs(amplitude - 1) < 0.02);
}

/* A disc in a periodic array is accelerated by 0.2 m/s² through water. The case doubles its forces. */
static void give_disc(const Mesh *mesh, const char *data, const double *place, double time, double *values) {
    assert(strstr(data, "Displacement") && mesh->elements[2] == 24 && fabs(hypot(place[0] - 0.4, place[1] - 0.5) - 0.2) < 1e-4);
    const double before = is(data, "DisplacementDelta") ? time - WINDOW : 0;
    values[0] = 0.1 * (warped(time) * warped(time) - before * before);
    values[1] = 0;
}

static void take_disc(const Mesh *mesh, const char *data, double time, const double *values) {
    const double share = 12 * 0.04 * sin(PI / 12), expected = -0.2 * 1053 * share * (1 - share) / (1 + share);
    const double force = sum(mesh, values, 2) * (is(data, "Stress") ? mesh->extent / 24 : 0.5);
    static double end_force, impulse;
    if (will_be_repeated || time == 0) return;
    if (is(data, "Force")) end_force = force;
    if (is(data, "Stress")) assert(fabs(force / end_force - 1) < 1e-3);
    if (is(data, "Mean-Force")) impulse += force * WINDOW;
    if (is(data, "Mean-Force") && time > 0.35) assert(fabs(impulse / (expected * time) - 1) < 0.05);
}

/* Heat enters still water through a quarter of the floor. The surface warms by 2 q sqrt(t / pi) / effusivity. */
static void give_plate(const Mesh *mesh, const char *data, const double *place, double time, double *values) {
    assert(is(data, "Heat-Flux") && place[0] > 0.5 && place[1] == 0 && place[2] > 0.5 && time >= 0);
    assert(mesh->elements[3] == 2 && fabs(mesh->extent - 0.0625) < 1e-12);
    values[0] = -1e5;
}

static void take_plate(const Mesh *mesh, const char *data, double time, const double *values) {
    const double mean = sum(mesh, values, 1) / mesh->count, rise = 2e5 * sqrt(time / PI / (60 * 1053 * 2.8 * 1495));
    if (time > 0 && is(data, "Heat-Flux-Back")) assert(fabs(mean / -1e5 - 1) < 1e-9);
    if (time > 0.15 && is(data, "Temperature")) assert(fabs((mean - 300) / rise - 1) < 0.02);
}

/* A closed tube of gas narrows, so its pressure follows the adiabat. */
static double adiabat(double time) { return 1e5 * pow(1 - 0.1 * time, -1.4) - 1e5; }

static void give_tube(const Mesh *mesh, const char *data, const double *place, double time, double *values) {
    assert(is(data, "CrossSectionLength") && mesh->count == 4 && place[1] == 0);
    values[0] = 2 - 0.2 * warped(time);
}

static void take_tube(const Mesh *mesh, const char *data, double time, const double *values) {
    /* A mean is that over the ends of the steps in its window, which may be twice as long as the other. */
    const double start = WINDOW * (has("longer") ? window / 2 * 2 : window);
    const int steps = is(data, "Pressure") || time == 0 ? 1 : (int)lround(4 * (time - start) / WINDOW);
    double expected = 0;
    for (int n = 0; n < steps; n++) expected += adiabat(time - 0.25 * WINDOW * n) / steps;
    if (!will_be_repeated) assert(fabs(sum(mesh, values, 1) / 4 - expected) < 5);
}

const Partner partners[] = {
    {"surface", 2, 3, 2, 0.1, give_surface, take_surface, NULL},
    {"volume", 3, 3, 2, 0.1, give_volume, take_volume, NULL},
    {"piston", 3, 380, 4, PISTON_WINDOW, give_piston, take_piston, advance_piston},
    {"disc", 2, 9, 2, 0.1, give_disc, take_disc, NULL},
    {"Plate", 3, 3, 2, 0.1, give_plate, take_plate, NULL},
    {"tube", 2, 3, 2, 0.1, give_tube, take_tube, NULL},
};
