/* Counts the distinct lines touched since a moment: the reuse distance.
 *
 * Each line holds one live stamp, in the order of their last accesses, and a distance is the number
 * of live stamps after a given one. Retired stamps are bits in a bitmap. Above it stands a tree of
 * fan-out 16, in which each entry counts the retired stamps under its later siblings: a query reads
 * one entry a level, and an update is one vector addition a level. A sweep retires one stamp after
 * another, so the tree is left alone for as long as they lie in one word.
 *
 * When the stamps run out, the owner renumbers those it holds with recency_rank and calls
 * recency_restart. */
#pragma once

#include "engine/memory.h"
#include "engine/tuning.h"

#include <stdint.h>
#include <string.h>

enum { RECENCY_FAN_BITS = 4, RECENCY_FAN = 1 << RECENCY_FAN_BITS, RECENCY_MAX_LEVELS = 7 };

typedef struct {
    uint64_t *retired;
    uint32_t *tree[RECENCY_MAX_LEVELS];
    uint32_t levels;
    uint32_t latest; /* the last stamp given out, which the owner raises; the first is 1 */
    uint32_t last;   /* the last stamp there is room for */
} Recency;

/* The word in which stamps are being retired. A zeroed one, moved to a word, is ready. */
typedef struct {
    uint32_t word;
    uint32_t retired_later; /* in all words after it */
    uint32_t pending;       /* retired in it, and not yet in the tree */
} RecencyCursor;

/* Starts afresh with stamps 1 to `live` given out and none retired. The Recency may be zeroed. */
void recency_restart(Recency *recency, Memory *memory, uint32_t live);
void recency_clear(Recency *recency);

static ALWAYS_INLINE uint32_t recency_retired_after_word(const Recency *recency, uint32_t word)
{
    uint32_t retired = 0;
    for (uint32_t level = 0; level < recency->levels; level++, word /= RECENCY_FAN)
        retired += recency->tree[level][word];
    return retired;
}

/* Enters what is pending into the tree, and moves the cursor. */
static ALWAYS_INLINE void recency_move(Recency *recency, RecencyCursor *cursor, uint32_t to)
{
    typedef uint32_t Half __attribute__((vector_size(RECENCY_FAN / 2 * sizeof(uint32_t))));
    /* A window into this table selects the entries before a given sibling. */
    static const uint32_t earlier[2 * RECENCY_FAN] = {~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U,
                                                      ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U, ~0U};
    uint32_t word = cursor->word;
    for (uint32_t level = 0; level < recency->levels; level++, word /= RECENCY_FAN) {
#pragma GCC unroll 2
        for (uint32_t half = 0; half < RECENCY_FAN; half += RECENCY_FAN / 2) {
            uint32_t *entries = &recency->tree[level][word - word % RECENCY_FAN + half];
            Half siblings;
            Half selected;
            memcpy(&siblings, entries, sizeof siblings);
            memcpy(&selected, &earlier[RECENCY_FAN - word % RECENCY_FAN + half], sizeof selected);
            siblings += selected & cursor->pending;
            memcpy(entries, &siblings, sizeof siblings);
        }
    }
    *cursor = (RecencyCursor){to, recency_retired_after_word(recency, to), 0};
}

static ALWAYS_INLINE void recency_prefetch(const Recency *recency, uint32_t stamp)
{
    __builtin_prefetch(&recency->retired[stamp / 64]);
    __builtin_prefetch(&recency->tree[0][stamp / 64]);
}

/* Retires a stamp, and returns the number of live stamps after it. */
static ALWAYS_INLINE uint32_t recency_retire(Recency *recency, RecencyCursor *cursor,
                                             uint32_t stamp)
{
    if (stamp / 64 != cursor->word)
        recency_move(recency, cursor, stamp / 64);
    const uint64_t bits = recency->retired[stamp / 64];
    recency->retired[stamp / 64] = bits | UINT64_C(1) << stamp % 64;
    cursor->pending++;
    return recency->latest - stamp - cursor->retired_later -
           (uint32_t)__builtin_popcountll(bits >> stamp % 64);
}

/* The number of live stamps after `stamp`. Nothing may be pending. */
static inline uint32_t recency_since(const Recency *recency, uint32_t stamp)
{
    return recency->latest - stamp - recency_retired_after_word(recency, stamp / 64) -
           (uint32_t)__builtin_popcountll(recency->retired[stamp / 64] >> stamp % 64 >> 1);
}

/* Before recency_restart: counts the retired stamps before each word, for recency_rank. The caller
 * frees the counts. */
uint32_t *recency_count_words(const Recency *recency, Memory *memory);

/* What `stamp` becomes when the live stamps are renumbered from 1. */
static inline uint32_t recency_rank(const Recency *recency, const uint32_t *counts, uint32_t stamp)
{
    return stamp - counts[stamp / 64] -
           (uint32_t)__builtin_popcountll(recency->retired[stamp / 64] << (63 - stamp % 64));
}

/* The latest stamp that has `distance` or more live stamps after it, or 0. */
uint32_t recency_horizon(const Recency *recency, uint64_t distance);
