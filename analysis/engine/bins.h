/* Sorts reuse distances into histogram bins.
 *
 * Each power of two is cut into eight equal parts, and there is a further edge wherever the cache's
 * size falls when it is doubled or halved. So a histogram tells the long reuses exactly for all
 * those sizes. Coarse bins keep only the powers of two and the cache's edges. */
#pragma once

#include <stdint.h>

enum {
    BINS_OCTAVES = 32,
    BINS_PART_BITS = 3,
    BINS_PER_OCTAVE = 2 << BINS_PART_BITS,
    BINS_COUNT = 1 + BINS_OCTAVES * BINS_PER_OCTAVE,
};

typedef struct {
    uint32_t cache_edge[BINS_OCTAVES];
} Bins;

typedef struct {
    uint64_t min, max;
} BinRange;

void bins_init(Bins *bins, uint64_t cache_lines);

/* Bins are numbered in the order of their distances. Some numbers are never used. */
static inline uint32_t bins_fine(const Bins *bins, uint32_t distance)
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

BinRange bins_fine_range(const Bins *bins, uint32_t fine);
BinRange bins_coarse_range(const Bins *bins, uint32_t coarse);
