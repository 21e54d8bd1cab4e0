/* The line use and the distances of long reuses. They cost more than a verdict, so only some of
 * each pair's samples are measured. */
#pragma once

#include "static/sample/crew.h"
#include "static/sample/strata.h"

/* Sets the `shortage` of the samples of pairs whose line use varies too much for their number. */
void measure_doubt(GPtrArray *samples, Crew *crew);

/* Gives every long sample its `bytes_used` and `distance`. */
void measure_pairs(GPtrArray *samples, Crew *crew);
