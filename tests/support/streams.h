/* Seeded random streams of events, and their reports.
 *
 * In those reports, reference, scope and object number n stand at line n + 1 of a file that does
 * not exist. Scopes below STREAM_FUNCTIONS are functions. */
#pragma once

#include "engine/config.h"
#include "report/report.h"

enum { STREAM_REFERENCES = 12, STREAM_FUNCTIONS = 4, STREAM_SCOPES = 10, STREAM_OBJECTS = 5 };

/* Events with sweeps, repeats, random and straddling accesses, copies, calls, loops and blocks,
 * over about that many lines. */
GArray *stream_random(uint32_t seed, uint32_t length, uint32_t line_size, uint32_t lines);

/* Adds a loop of several walks with all kinds of strides, which may meet or crowd a set. An
 * EVENT_PAUSE before it gives the number of its walks as the id, and that of its accesses as the
 * size: stream_feed hands it to the engine whole. */
void stream_add_loop(GArray *events, uint32_t seed, uint32_t line_size);

/* How to feed a stream. */
typedef struct {
    EngineConfig config; /* without the counts of ids */
    uint32_t watched;    /* a function, or EVENT_NO_ID */
    uint32_t cuts;       /* after every so many batches the chunk is ended; 0 for never */
} Feeding;

/* Feeds the events to the engine in uneven batches. */
Report *stream_feed(const GArray *events, Feeding feeding);
Report *stream_report(const GArray *events, Geometry cache);
