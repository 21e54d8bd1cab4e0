/* Sorts the reuses into kinds, and fits formulas to each.
 *
 * A kind is the reuses of one pair with one carrier. If their distances lie in groups far apart,
 * which may grow at different rates, each group is a kind. */
#pragma once

#include "grow/fit.h"
#include "grow/table.h"

enum { QUANTILES = 33, MEDIAN = QUANTILES / 2 };

/* For a label that is a figure of one reference (table.h), only `count` is of use. */
typedef struct {
    Label label;
    Formula count;
    Formula quantiles[QUANTILES]; /* of the distances, from the least to the longest; some may have
                                     no fit */
    bool is_left_out;             /* its count, or most of its quantiles, have no fit */
    /* At the last point, and at the target: */
    double last_count, last_distances[QUANTILES];
    double target_count, target_distances[QUANTILES];
} Kind;

/* Kinds, in the order of their labels. Those that the last point lacks are dropped. */
GArray *kinds_fit(const Design *design, const GPtrArray *tables);

#define FOR_EACH_KIND(kind, kinds)                                                                 \
    for (const Kind *kind = (const Kind *)(kinds)->data;                                           \
         kind && kind < (const Kind *)(kinds)->data + (kinds)->len; kind++)

static inline bool kind_is_reuses(const Kind *kind)
{
    return kind->label.use >= KEY_FIRST;
}

/* The part of its reuses at the target whose distance is at least `lines`. */
double kind_part_beyond(const Kind *kind, double lines);

/* How many it has at the last point from that distance on. */
double kind_last_beyond(const Kind *kind, double lines);

/* The part of the reuses that seem to be long at the target, and have no exact count. */
double kinds_doubt(const GArray *kinds, uint64_t cache_lines);

/* The lines of a cache in which, at the last point, the same reuses are long as at the target. */
uint32_t kinds_small_cache(const GArray *kinds, uint64_t cache_lines);
