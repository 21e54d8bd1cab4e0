/* What one thread has touched before the chunk at hand, and in which order. It gives the chunk's
 * first touches their distances, as in PARDA (Niu and others, 2012), and then takes its
 * lines in. */
#pragma once

#include "engine/chunk.h"
#include "engine/forgotten.h"
#include "engine/lines.h"
#include "engine/recency.h"
#include "engine/sets.h"

/* What is known of a chunk's line from before the chunk. */
typedef struct {
    uint64_t last_access; /* as in Line */
    uint32_t index;       /* in the history's lines */
    uint32_t entry;       /* as in Line; the merge keeps it up to date */
    uint32_t stay;        /* likewise, but it is not kept up to date */
    uint32_t distance;    /* of its first access in the chunk, or ORIGIN_COLD */
} Origin;

#define ORIGIN_COLD UINT32_MAX

typedef struct {
    Lines lines;
    Recency recency;
    Sets sets;    /* without slots if there is only one, since the distance then tells the hit */
    uint64_t now; /* the time of the chunk's first access; the thread's very first is 1 */
    uint64_t restarted; /* the time of the last history_restart */
    uint64_t cache_lines;
    uint32_t horizon; /* lines from this distance on may be forgotten; 0 for none */
    Forgotten forgotten;
    uint64_t recalled; /* accesses to forgotten lines */
} History;

/* The History must be zeroed. */
void history_init(History *history, Memory *memory, Geometry geometry, uint32_t horizon);
void history_clear(History *history);

/* Forgets all lines. Time goes on. */
void history_restart(History *history, Memory *memory);

/* Fills in `origins`, by the chunk's lines, and makes these the latest. The sets and the time stay
 * as they were before the chunk. */
void history_resolve(History *history, Memory *memory, const Chunk *chunk, Origin *origins,
                     bool has_avx2);

/* Brings the sets and the time to the end of the chunk. */
void history_advance(History *history, const Chunk *chunk, const Origin *origins);

/* Whether so many lines lie beyond the horizon that it pays to forget them. */
bool history_is_crowded(const History *history);
/* No stay of such a line may be open. */
void history_forget(History *history, Memory *memory);
