/* Counts noted accesses that are alike in every way, so that each costs one look-up. Now and then
 * the counts are dealt out to the results' tallies. */
#pragma once

#include "engine/locality.h"
#include "engine/tuning.h"

enum { CASES_BITS = 12, CASES_CELLS = 1 << CASES_BITS };

enum {
    CASE_IS_FIRST = 1 << OUTCOME_BITS, /* in its chunk, so the digest has not counted it */
    CASE_IS_LONG = CASE_IS_FIRST << 1,
    CASE_IS_CLOSED = CASE_IS_LONG << 1, /* its stay is over, and the bytes are known */
    CASE_IS_USED = CASE_IS_CLOSED << 1,
    CASE_IS_DISTANT = CASE_IS_USED << 1,
    CASE_BIN_SHIFT = 8,
    CASE_OBJECT_SHIFT = 32,
};

typedef struct {
    uint64_t pair;   /* the tally key of use, reuse and carrier */
    uint64_t traits; /* its outcome, the flags, its bins and its object */
    uint64_t count, distances, bytes;
} Case;

/* A zeroed Cases is empty. */
typedef struct {
    Case cells[CASES_CELLS];
    uint32_t used;
} Cases;

void cases_flush(Cases *cases, Memory *memory, Locality *locality);

/* The slow part of cases_add. */
Case *cases_need(Cases *cases, Memory *memory, Locality *locality, uint64_t pair, uint64_t traits);

static ALWAYS_INLINE uint32_t cases_home(uint64_t pair, uint64_t traits)
{
    return (uint32_t)((pair + (traits << 24 | traits >> 40)) * GOLDEN_RATIO >> (64 - CASES_BITS));
}

/* `traits` has the outcome and the flags. A cold access has a distance of 0. */
static ALWAYS_INLINE void cases_add(Cases *cases, Memory *memory, Locality *locality, uint64_t pair,
                                    uint64_t traits, uint32_t object, uint32_t distance,
                                    uint32_t bytes)
{
    const Bins *bins = &locality->bins;
    const uint32_t bin = 3 * bins_unlimited(bins, distance) + (distance > bins->limit - 1) +
                         (distance > bins->horizon - 1);
    traits |= CASE_IS_USED | bin << CASE_BIN_SHIFT | (uint64_t)object << CASE_OBJECT_SHIFT;
    Case *cell = &cases->cells[cases_home(pair, traits)];
    if (UNLIKELY(((cell->pair ^ pair) | (cell->traits ^ traits)) != 0))
        cell = cases_need(cases, memory, locality, pair, traits);
    cell->count++;
    cell->distances += distance;
    cell->bytes += bytes;
}
