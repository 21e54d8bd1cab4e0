/* Chooses the small sizes, and has them measured.
 *
 * Counts of lines are periodic in a size, so all sizes leave the same remainder as the target does,
 * by a step that is a line's worth of elements or more. The basis grows for as long as the
 * references' accesses show further terms. */
#pragma once

#include "grow/fit.h"
#include "grow/trials.h"

/* What the first two sizes have told. */
typedef struct {
    double scale; /* of the largest sizes to measure, as a part of the target */
    int64_t step;
    int64_t least; /* what the largest size has to be for the program to work; 0 if any will do */
    uint32_t most_degree;
    GArray *tables[2];
    double scales[2];
} Pilot;

bool plan_pilot(const Subject *subject, Trials *trials, Pilot *pilot, GError **error);

/* The nodes lie evenly, and a multiple of `step` apart; with PLAN_DOUBLING they are powers
 * of two. */
enum { PLAN_DOUBLING = 0 };

/* Sets up the nodes, and the last point as the only one. Returns false if it would take
 * too long. */
bool plan_nodes(const Subject *subject, const Pilot *pilot, int64_t step, Design *design);

/* Completes the design, and measures its points. */
bool plan_measure(const Pilot *pilot, Trials *trials, Design *design, GError **error);

/* The tables of the design's points, in their order. */
GPtrArray *plan_tables(const Design *design, const Trials *trials);
