/* Decides which cache shapes exist, and models their hits. */
#include "engine/geometry.h"

#include <math.h>
#include <stddef.h>

/* With more, the normal distribution stands in for the binomial. */
enum { MAX_SUMMED_WAYS = 1024 };

const char *geometry_fault(Geometry geometry)
{
    const uint32_t line_size = geometry.line_size;
    if (line_size == 0 || line_size > GEOMETRY_MAX_LINE_SIZE || (line_size & (line_size - 1)) != 0)
        return "the line size must be a power of two from 1 to 4096";
    if (geometry.size < line_size)
        return "the size must be at least one line";
    if (geometry_lines(geometry) > GEOMETRY_MAX_LINES)
        return "the cache may have at most 2^30 lines";
    if (geometry.ways == 0)
        return "there must be at least one way";
    if (geometry.size % ((uint64_t)geometry.ways * line_size) != 0)
        return "the size must be a multiple of the ways times the line size";
    return NULL;
}

/* The binomial chance that fewer than `ways` of the lines in between fall into the reuse's set. */
double geometry_hit_chance(Geometry cache, uint64_t distance)
{
    const double sets = (double)geometry_sets(cache);
    if (distance < cache.ways || geometry_sets(cache) == 1)
        return distance < cache.ways;
    /* The sum has a term for each way, and a report may name any number of them. */
    const double mean = (double)distance / sets;
    const double deviations = (cache.ways - 0.5 - mean) / sqrt(mean * (1 - 1 / sets));
    if (cache.ways > MAX_SUMMED_WAYS)
        return erfc(-deviations / M_SQRT2) / 2;
    double log_term = (double)distance * log1p(-1 / sets);
    double chance = 0;
    for (uint32_t rivals = 0; rivals < cache.ways; rivals++) {
        chance += exp(log_term);
        log_term += log((double)(distance - rivals) / (rivals + 1) / (sets - 1));
    }
    return fmin(chance, 1);
}
