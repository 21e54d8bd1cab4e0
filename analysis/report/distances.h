/* What a report's histograms say about caches of other sizes. */
#pragma once

#include "report/report.h"

/* The reuses at a distance of `lines` or more. Exact where a bin has an edge at `lines`. */
typedef struct {
    uint64_t count;
    double mean_distance;
} LongReuses;

LongReuses histogram_long_reuses(const Histogram *histogram, uint64_t lines);

/* Whether --max-distance has put some of its reuses into an open last bin. */
bool histogram_is_open(const Histogram *histogram);

/* Whether, in spite of that, the histograms tell about a cache of this size, and its hit rate. */
bool distances_tell(const Report *report, uint64_t lines);
bool distances_tell_hit_rate(const Report *report, Geometry cache);

/* The miss ratio of a fully associative LRU cache of that many lines. */
double distances_miss_ratio(const Report *report, uint64_t lines);

/* The estimated hit rate of the whole program by geometry_hit_chance. */
double distances_hit_rate(const Report *report, Geometry cache);

/* The position in `levels` of the first cache that is larger than the distance, or their number.
 * For a reference's Reach these are its source and its target hint. */
uint32_t level_holding(const Report *report, uint64_t distance);

/* "L1", "L2"…, or "memory". */
const char *level_name(const Report *report, uint32_t level);

/* The name of the level of that many bytes, or NULL. */
const char *level_of_size(const Report *report, uint64_t size);

/* A pair, as it stands with one size of cache. */
typedef struct {
    uint32_t pair;
    uint64_t long_reuses;
    double share;
    double mean_distance; /* of its long reuses, in lines */
} RankedPair;

typedef struct {
    uint64_t cache_lines;
    bool is_measured; /* it is the report's own size, to which utilization and carriers belong */
    uint64_t long_reuses;
    RankedPair *pairs; /* those with long reuses, most first */
    uint32_t count;
} Ranking;

/* For the report's cache doubled `doublings` times, or halved if that is negative. */
Ranking *ranking_new(const Report *report, int32_t doublings);
void ranking_free(Ranking *ranking);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Ranking, ranking_free)

/* The pair's place in the ranking, or REPORT_NONE. */
uint32_t ranking_find(const Ranking *ranking, uint32_t pair);
