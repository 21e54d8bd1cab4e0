/* Adds to the engine's results, and frees them. */
#include "engine/locality.h"

#include <stdlib.h>

void locality_add_hits(Locality *locality, Memory *memory, uint32_t use, uint32_t reuse,
                       DistanceSum reuses)
{
    const uint32_t distance = (uint32_t)(reuses.sum / reuses.count);
    DistanceSum *bin = &locality->histogram[bins_fine(&locality->bins, distance)];
    bin->count += reuses.count;
    bin->sum += reuses.sum;
    tally_add_many(&locality->reuses, memory,
                   tally_key(use, reuse, bins_of_pair(&locality->bins, distance)), reuses.count,
                   reuses.sum);
    locality->references[reuse].of[OUTCOME_HIT] += reuses.count;
}

void locality_clear(Locality *locality)
{
    free(locality->references);
    free(locality->exact_histogram);
    free(locality->witnesses);
    free(locality->variances);
    if (locality->distant)
        locality_clear(locality->distant);
    free(locality->distant);
    if (locality->census) {
        tally_clear(&locality->census->classes);
        tally_clear(&locality->census->distances);
    }
    free(locality->census);
    tally_clear(&locality->reuses);
    tally_clear(&locality->stays);
    tally_clear(&locality->cut_stays);
    tally_clear(&locality->carriers);
    tally_clear(&locality->conflicts);
    tally_clear(&locality->misses);
    layouts_clear(&locality->layouts);
    timeline_clear(&locality->timeline);
}
