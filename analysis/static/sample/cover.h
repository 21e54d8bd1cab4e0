/* Turns the accesses between two points into runs of lines, from the ranges of their counters. */
#pragma once

#include "static/sample/nest.h"

typedef struct RunSink RunSink;
struct RunSink {
    /* Takes the lines from `first` to `last`, and returns false once it has seen enough. */
    bool (*take)(RunSink *sink, int64_t first, int64_t last);
    const Part *leaf; /* that touches them */
};

typedef enum { COVER_DONE, COVER_ENOUGH, COVER_TOO_HARD } CoverResult;

typedef struct {
    RunSink *sink;
    /* Where the shape of the inner loops changes with a counter, its range is cut into this many
     * steps of one shape each. 0 follows every iteration, and is exact. */
    int64_t steps;
    uint64_t max_effort;
    uint64_t effort;
} Covering;

/* Both points are left out. Runs may repeat and overlap. */
CoverResult cover_between(Covering *covering, const Point *earlier, const Point *later,
                          const Nest *nest);
CoverResult cover_all(Covering *covering, const Nest *nest);
