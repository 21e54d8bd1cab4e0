/* Computes the edges of histogram bins. */
#include "engine/bins.h"

#include <stdbool.h>

void bins_init(Bins *bins, uint64_t cache_lines, uint32_t max_distance)
{
    bins->limit = max_distance;
    bins->horizon =
        max_distance > 0 && max_distance < cache_lines ? (uint32_t)cache_lines : max_distance;
    const uint32_t own_octave = 63 - (uint32_t)__builtin_clzll(cache_lines);
    for (uint32_t octave = 0; octave < BINS_OCTAVES; octave++)
        bins->cache_edge[octave] = (uint32_t)(cache_lines << octave >> own_octave);
}

static BinRange cut_at_edge(BinRange range, uint64_t edge, bool above)
{
    if (above && range.min < edge)
        range.min = edge;
    if (!above && range.max >= edge)
        range.max = edge - 1;
    return range;
}

static BinRange cut_at_limit(BinRange range, uint32_t limit)
{
    return limit > 0 ? cut_at_edge(range, limit, false) : range;
}

/* The first distance in that part of the octave. */
static uint64_t part_start(uint32_t octave, uint32_t part)
{
    const uint64_t parts = 1U << BINS_PART_BITS;
    return (((parts + part) << octave) + parts - 1) / parts;
}

BinRange bins_fine_range(const Bins *bins, uint32_t fine)
{
    if (fine == 0)
        return (BinRange){0, 0};
    if (fine == BINS_BEYOND)
        return (BinRange){bins->limit, UINT32_MAX};
    const uint32_t octave = (fine - 1) / BINS_PER_OCTAVE;
    const uint32_t part = (fine - 1) % BINS_PER_OCTAVE / 2;
    const BinRange range = {part_start(octave, part), part_start(octave, part + 1) - 1};
    return cut_at_limit(cut_at_edge(range, bins->cache_edge[octave], (fine - 1) % 2), bins->limit);
}

BinRange bins_coarse_range(const Bins *bins, uint32_t coarse)
{
    if (coarse == 0)
        return (BinRange){0, 0};
    if (coarse == bins_coarse(BINS_BEYOND))
        return (BinRange){bins->horizon, UINT32_MAX};
    const uint32_t octave = (coarse - 1) / 2;
    const BinRange range = {UINT64_C(1) << octave, (UINT64_C(2) << octave) - 1};
    return cut_at_limit(cut_at_edge(range, bins->cache_edge[octave], (coarse - 1) % 2),
                        bins->horizon);
}
