/* Seeded random streams of events, and their reports.
 *
 * In those reports, reference, scope and object number n stand at line n + 1 of a file that does
 * not exist. Scopes below STREAM_FUNCTIONS are functions. */
#pragma once

#include "report/report.h"

enum { STREAM_REFERENCES = 12, STREAM_FUNCTIONS = 4, STREAM_SCOPES = 10, STREAM_OBJECTS = 5 };

/* Events with sweeps, repeats, random and straddling accesses, copies, calls, loops and blocks,
 * over about that many lines. */
GArray *stream_random(uint32_t seed, uint32_t length, uint32_t line_size, uint32_t lines);

/* Feeds the events to the engine in uneven batches. `watched` is a function, or EVENT_NO_ID. */
Report *stream_report(const GArray *events, Geometry cache, bool exact_histogram, uint32_t watched);
