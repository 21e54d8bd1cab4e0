/* The shape of the simulated cache, and what can happen to an access in it. */
#pragma once

#include <stdint.h>

enum { GEOMETRY_MAX_LINE_SIZE = 4096, GEOMETRY_MAX_LINES = 1 << 30 };

typedef struct {
    uint64_t size; /* bytes */
    uint32_t ways;
    uint32_t line_size;
} Geometry;

typedef enum { OUTCOME_HIT, OUTCOME_COLD, OUTCOME_CAPACITY, OUTCOME_CONFLICT } Outcome;
enum { OUTCOME_COUNT = 4, OUTCOME_BITS = 2 };

/* A number of accesses for each outcome. */
typedef struct {
    uint64_t of[OUTCOME_COUNT];
} Counts;

/* Returns why no cache has this shape, or NULL if it is valid. */
const char *geometry_fault(Geometry geometry);

/* The chance that a reuse at that distance hits, if the lines in between fall into the sets at
 * random: the stack-distance cache model. */
double geometry_hit_chance(Geometry cache, uint64_t distance);

static inline uint64_t geometry_lines(Geometry geometry)
{
    return geometry.size / geometry.line_size;
}

static inline uint64_t geometry_sets(Geometry geometry)
{
    return geometry_lines(geometry) / geometry.ways;
}

static inline uint64_t counts_misses(const Counts *counts)
{
    return counts->of[OUTCOME_COLD] + counts->of[OUTCOME_CAPACITY] + counts->of[OUTCOME_CONFLICT];
}

static inline uint64_t counts_accesses(const Counts *counts)
{
    return counts->of[OUTCOME_HIT] + counts_misses(counts);
}

static inline void counts_add(Counts *sum, const Counts *more)
{
    for (uint32_t outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        sum->of[outcome] += more->of[outcome];
}
