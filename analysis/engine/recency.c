/* Keeps the tree over the bitmap of retired stamps. */
#include "engine/recency.h"

#include <stdlib.h>

/* Renumbering visits every line, so this many stamps a line make it rare, at 1.5 bytes a line. A
 * few chunks must fit in any case. */
enum { STAMPS_PER_LINE = 8, FEWEST_STAMPS = (1 << 18) - 64 };

void recency_clear(Recency *recency)
{
    free(recency->retired);
    for (uint32_t level = 0; level < RECENCY_MAX_LEVELS; level++)
        free(recency->tree[level]);
    *recency = (Recency){0};
}

void recency_restart(Recency *recency, Memory *memory, uint32_t live)
{
    const uint64_t wanted = (uint64_t)live * STAMPS_PER_LINE + FEWEST_STAMPS;
    recency_clear(recency);
    recency->latest = live;
    recency->last = wanted < UINT32_MAX ? (uint32_t)wanted : UINT32_MAX;
    size_t entries = (size_t)recency->last / 64 + 1;
    recency->retired = memory_zeroed(memory, entries, sizeof *recency->retired);
    while (entries > 1) {
        entries = (entries + RECENCY_FAN - 1) / RECENCY_FAN;
        recency->tree[recency->levels++] =
            memory_zeroed(memory, entries * RECENCY_FAN, sizeof(uint32_t));
    }
}

uint32_t *recency_count_words(const Recency *recency, Memory *memory)
{
    const size_t words = (size_t)recency->latest / 64 + 1;
    uint32_t *counts = memory_zeroed(memory, words, sizeof *counts);
    for (size_t word = 1; word < words; word++)
        counts[word] =
            counts[word - 1] + (uint32_t)__builtin_popcountll(recency->retired[word - 1]);
    return counts;
}

uint32_t recency_horizon(const Recency *recency, uint64_t distance)
{
    uint32_t low = 0;
    uint32_t high = recency->latest;
    while (low < high) {
        const uint32_t middle = high - (high - low) / 2;
        if (recency_since(recency, middle) >= distance)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}
