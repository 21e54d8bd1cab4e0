/* Keeps the tree over the bitmap of retired stamps. */
#include "engine/recency.h"

#include <stdlib.h>

/* Renumbering visits every line, so this many stamps a line make it rare, at 1.5 bytes a line. */
enum { STAMPS_PER_LINE = 8, FEWEST_STAMPS = 1 << 16 };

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

void recency_summarize(Recency *recency, uint32_t word, uint32_t count)
{
    /* A window into this table selects the entries before a given sibling. */
    static const uint32_t earlier[2 * RECENCY_FAN] = {~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U,
                                                      ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U};
    const uint32_t levels = recency->levels;
    for (uint32_t level = 0; level < levels; level++, word /= RECENCY_FAN) {
        uint32_t *restrict siblings = &recency->tree[level][word - word % RECENCY_FAN];
        const uint32_t *restrict selected = &earlier[RECENCY_FAN - word % RECENCY_FAN];
        for (uint32_t sibling = 0; sibling < RECENCY_FAN; sibling++)
            siblings[sibling] += count & selected[sibling];
    }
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
