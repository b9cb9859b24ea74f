/* What the stand-in for preCICE and the partners that it plays know of each other. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_VERTICES = 256 };

/* A mesh as the adapter gave it. `elements` counts those of 2, 3 and 4 corners, and `extent` adds up their sizes. */
typedef struct {
    const char *name;
    int dims, count, elements[5];
    double places[MOST_VERTICES][3], extent;
} Mesh;

typedef struct {
    const char *name;
    int dims, windows, rounds;
    double window;
    /* The values of one vertex at a time. */
    void (*give)(const Mesh *mesh, const char *data, const double *place, double time, double *values);
    /* Checks all values that the adapter has written for a time. */
    void (*take)(const Mesh *mesh, const char *data, double time, const double *values);
    /* After each round of a window, or NULL. */
    void (*advance)(int is_final);
} Partner;

extern const Partner partners[];
extern int window, will_be_repeated;

/* Whether the participant's name has that word. */
int has(const char *word);

static inline int is(const char *name, const char *expected) { return strcmp(name, expected) == 0; }
