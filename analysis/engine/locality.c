/* Frees the engine's results. */
#include "engine/locality.h"

#include <stdlib.h>

void locality_clear(Locality *locality)
{
    free(locality->references);
    free(locality->exact_histogram);
    free(locality->witnesses);
    tally_clear(&locality->reuses);
    tally_clear(&locality->stays);
    tally_clear(&locality->carriers);
    tally_clear(&locality->conflicts);
    tally_clear(&locality->misses);
    layouts_clear(&locality->layouts);
    timeline_clear(&locality->timeline);
}
