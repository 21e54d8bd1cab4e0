/* Measures single accesses of a Nest. One thread uses a Gauge at a time. */
#pragma once

#include "static/sample/nest.h"

typedef struct Gauge Gauge;

typedef struct {
    bool is_solved; /* else the search gave up, and it is taken as a long reuse of its own */
    bool is_long;
    Outcome outcome;
    uint32_t distance; /* unless it is cold or long */
    uint32_t use;      /* the reference, unless it is cold */
    uint32_t carrier;  /* a scope, or EVENT_NO_ID */
} Verdict;

Gauge *gauge_new(const Nest *nest);
void gauge_free(Gauge *gauge);

/* The effort so far, in steps of a few dozen nanoseconds. */
uint64_t gauge_work(const Gauge *gauge);

Verdict gauge_judge(Gauge *gauge, const Point *point);

/* For a long reuse: its distance, to within a few percent, and the bytes used in its stay. */
uint64_t gauge_long_distance(Gauge *gauge, const Point *point);
uint32_t gauge_bytes_used(Gauge *gauge, const Point *point);

/* All the lines that the program touches, as ascending Intervals; none if they cannot be found
 * exactly in good time. They last until the gauge's next use. */
const GArray *gauge_all_lines(Gauge *gauge);
