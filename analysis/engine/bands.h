/* The access stream of an estimate: its first accesses in full, and the rest as a few
 * long bands. */
#pragma once

#include "engine/locality.h"

typedef struct {
    double of[OUTCOME_COUNT]; /* only their proportions count */
    Leader leaders[TIMELINE_LEADERS];
} Band;

/* One without accesses. */
Band band_new(void);

/* Gives the estimate its steps and its timeline, which must be zeroed. `opening` is the exact
 * result for the first accesses. The bands are of equal length; without any, there is no stream. */
void bands_fill_in(Locality *estimate, Memory *memory, const Locality *opening, const Band *bands,
                   uint32_t band_count, uint64_t accesses);
