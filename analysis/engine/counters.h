/* Counts a chunk's reuses by pair and by class of distance, in a table that stays in the nearest
 * cache. It is emptied into the chunk whenever it is half full. */
#pragma once

#include "engine/chunk.h"
#include "engine/config.h"
#include "engine/times.h"

/* Distances below COUNTERS_NEAR have a class each. */
enum { COUNTERS_BITS = 12, COUNTERS = 1 << COUNTERS_BITS, COUNTERS_NEAR = 64 };

typedef struct {
    uint64_t keys[COUNTERS];
    uint64_t totals[COUNTERS]; /* a count, and above 32 bits the sum of the distances */
    uint16_t used[COUNTERS / 2];
    uint32_t used_count;
    uint16_t excess[TIMES]; /* by distance: over its class, the least one that is counted with it */
    Chunk *chunk;
} Counters;

/* The Counters must be zeroed. */
void counters_init(Counters *counters, const EngineConfig *config);

/* Reuses whose use is EVENT_NO_ID are dropped. */
void counters_flush(Counters *counters);

/* The slow part of counters_add: returns the place of the key's counter. */
size_t counters_need(Counters *counters, uint64_t key, size_t home);

static ALWAYS_INLINE uint64_t counters_key(uint32_t use, uint32_t reuse, uint32_t class)
{
    return ((uint64_t)use | (uint64_t)(class | TIMES) << 2 * EVENT_ID_BITS) | (uint64_t)reuse
                                                                                  << EVENT_ID_BITS;
}

static ALWAYS_INLINE uint32_t counters_home(uint32_t use, uint32_t reuse, uint32_t class)
{
    return (use * UINT32_C(0x2C1B3C6D) +
            (reuse + (class << 13)) * (uint32_t)(GOLDEN_RATIO >> 32)) >>
           (32 - COUNTERS_BITS);
}

static ALWAYS_INLINE uint64_t counters_increment(uint32_t distance)
{
    return (uint64_t)distance << 32 | 1;
}

static ALWAYS_INLINE void counters_add(Counters *counters, uint64_t key, size_t home,
                                       uint64_t increment)
{
    counters
        ->totals[LIKELY(counters->keys[home] == key) ? home : counters_need(counters, key, home)] +=
        increment;
}
