/* Sorts reuse distances into histogram bins.
 *
 * Each power of two is cut into eight equal parts, and there is a further edge wherever the cache's
 * size falls when it is doubled or halved. So a histogram tells the long reuses exactly for all
 * those sizes. Coarse bins keep only the powers of two and the cache's edges.
 *
 * With --max-distance, all from that distance on fall into one last bin. For pairs that bin starts
 * no lower than the cache's size, so that their long reuses can still be told. */
#pragma once

#include <stdint.h>

enum {
    BINS_OCTAVES = 32,
    BINS_PART_BITS = 3,
    BINS_PER_OCTAVE = 2 << BINS_PART_BITS,
    BINS_BEYOND = 1 + BINS_OCTAVES * BINS_PER_OCTAVE,
    BINS_COUNT,
};

typedef struct {
    uint32_t cache_edge[BINS_OCTAVES];
    uint32_t limit, horizon; /* where the last bin starts, and that of pairs; 0 if there is none */
} Bins;

typedef struct {
    uint64_t min, max;
} BinRange;

void bins_init(Bins *bins, uint64_t cache_lines, uint32_t max_distance);

/* Bins are numbered in the order of their distances. Some numbers are never used. */
static inline uint32_t bins_unlimited(const Bins *bins, uint32_t distance)
{
    if (distance == 0)
        return 0;
    const uint32_t octave = 31 - (uint32_t)__builtin_clz(distance);
    const uint32_t part =
        (uint32_t)((uint64_t)distance << BINS_PART_BITS >> octave) - (1U << BINS_PART_BITS);
    return 1 + octave * BINS_PER_OCTAVE + 2 * part + (distance >= bins->cache_edge[octave]);
}

/* The coarse bin that holds a fine one. */
static inline uint32_t bins_coarse(uint32_t fine)
{
    return fine == 0 ? 0 : 1 + (fine - 1) / BINS_PER_OCTAVE * 2 + (fine - 1) % 2;
}

static inline uint32_t bins_fine(const Bins *bins, uint32_t distance)
{
    return distance > bins->limit - 1 ? BINS_BEYOND : bins_unlimited(bins, distance);
}

static inline uint32_t bins_of_pair(const Bins *bins, uint32_t distance)
{
    return bins_coarse(distance > bins->horizon - 1 ? BINS_BEYOND : bins_unlimited(bins, distance));
}

/* The last bin reaches to UINT32_MAX. */
BinRange bins_fine_range(const Bins *bins, uint32_t fine);
BinRange bins_coarse_range(const Bins *bins, uint32_t coarse);
