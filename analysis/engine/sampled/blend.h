/* Puts the results of bursts and subset together, reference by reference.
 *
 * Short reuses, conflicts and utilization come from the bursts, scaled to the reference's exact
 * number of accesses. Cold accesses come from the subset. Long reuses come from whichever of the
 * two is the more certain for that reference. What a burst finds long, but whose use lies before
 * the burst, is shared out among the pairs that the subset has seen across such spans. */
#pragma once

#include "engine/locality.h"
#include "engine/sampled/spread.h"

typedef struct {
    const Locality *opening, *bursts, *subset;
    const Locality *distant;  /* those of the subset whose use lies too far back for a burst */
    const uint64_t *accesses; /* by reference */
    const Spread *spreads;    /* likewise */
    uint32_t rate;            /* the subset has one line in so many */
    bool are_paired;          /* the spreads have the subset's fetches of just the bursts' times */
    uint64_t period;          /* of the bursts, in accesses */
} Samples;

/* Fills in all but the timeline and the steps. The Locality must have its geometry and bins, and be
 * zeroed otherwise. */
void blend(Locality *locality, Memory *memory, const Samples *samples);
