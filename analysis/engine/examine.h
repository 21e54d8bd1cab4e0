/* Takes down the circumstances of a long reuse or a conflict miss, as a Witness. */
#pragma once

#include "engine/merge.h"

/* An access that a note tells of, with all that is known of it once the past is. */
typedef struct {
    Access access;
    uint64_t time, use_time;
    uint32_t use;
    uint32_t distance; /* or ORIGIN_COLD */
    Outcome outcome;
    Origin *origin;
    Block block;
} Resolved;

/* Call it when `to_next_witness` runs out, before the access changes the merger or the cache. */
void examine(Merger *merger, const Cache *cache, const Resolved *resolved);
