/* Counts the distinct lines touched since a moment: the reuse distance.
 *
 * Each access takes the next stamp and retires its line's previous one, so every line holds one
 * live stamp, and a distance is the number of live stamps after a given one. Retired stamps are
 * bits in a bitmap. Above it stands a tree of fan-out 16, in which each entry counts the retired
 * stamps under its later siblings: a query reads one entry a level, and an update is one vector
 * addition a level. The newest word enters the tree only when it is full, so short reuses never
 * climb it.
 *
 * When the stamps run out, the owner renumbers those it holds with recency_rank and calls
 * recency_restart. */
#pragma once

#include "engine/memory.h"

#include <stdbool.h>
#include <stdint.h>

enum { RECENCY_FAN_BITS = 4, RECENCY_FAN = 1 << RECENCY_FAN_BITS, RECENCY_MAX_LEVELS = 7 };

typedef struct {
    uint64_t *retired;
    uint32_t *tree[RECENCY_MAX_LEVELS];
    uint32_t levels;
    uint32_t latest; /* the last stamp given out; the first is 1 */
    uint32_t last;   /* the last stamp there is room for */
} Recency;

/* Starts afresh with stamps 1 to `live` given out and none retired. The Recency may be zeroed. */
void recency_restart(Recency *recency, Memory *memory, uint32_t live);
void recency_clear(Recency *recency);

/* Enters `count` more retired stamps of a bitmap word into the tree. */
void recency_summarize(Recency *recency, uint32_t word, uint32_t count);

static inline bool recency_is_exhausted(const Recency *recency)
{
    return recency->latest == recency->last;
}

static inline uint32_t recency_next(Recency *recency)
{
    if (recency->latest % 64 == 63) {
        const uint32_t full = recency->latest / 64;
        recency_summarize(recency, full, (uint32_t)__builtin_popcountll(recency->retired[full]));
    }
    return ++recency->latest;
}

static inline void recency_retire(Recency *recency, uint32_t stamp)
{
    recency->retired[stamp / 64] |= UINT64_C(1) << stamp % 64;
    if (stamp / 64 != recency->latest / 64)
        recency_summarize(recency, stamp / 64, 1);
}

/* The number of live stamps after `stamp`. */
static inline uint32_t recency_since(const Recency *recency, uint32_t stamp)
{
    const uint32_t word = stamp / 64;
    const uint32_t newest = recency->latest / 64;
    uint32_t retired = (uint32_t)__builtin_popcountll(recency->retired[word] >> stamp % 64 >> 1);
    if (word != newest) {
        retired += (uint32_t)__builtin_popcountll(recency->retired[newest]);
        for (uint32_t level = 0; level < recency->levels; level++)
            retired += recency->tree[level][word >> level * RECENCY_FAN_BITS];
    }
    return recency->latest - stamp - retired;
}

/* What `stamp` becomes when the `live` live stamps are renumbered from 1. */
static inline uint32_t recency_rank(const Recency *recency, uint32_t stamp, uint32_t live)
{
    return live - recency_since(recency, stamp);
}

/* The latest stamp that has `distance` or more live stamps after it, or 0. */
uint32_t recency_horizon(const Recency *recency, uint64_t distance);
