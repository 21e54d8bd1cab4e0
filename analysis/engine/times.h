/* The live times of a chunk: those at which a line was last accessed.
 *
 * They are the bits of a bitmap. Above it stand three levels of 16 entries, each of which counts
 * the live times under its earlier siblings: a query reads one entry a level, and an update is one
 * vector addition a level. */
#pragma once

#include "engine/tuning.h"

#include <stdalign.h>
#include <stdint.h>
#include <string.h>

enum { TIMES = 1 << 16, WORD_TIMES = 32, TIMES_FAN = 16, TIMES_LEVELS = 3 };

typedef struct {
    alignas(TIMES_FAN * sizeof(uint16_t)) uint16_t earlier[TIMES_LEVELS][TIMES / WORD_TIMES];
    uint32_t live[TIMES / WORD_TIMES];
    uint32_t count;
} Times;

static ALWAYS_INLINE uint32_t times_before_word(const Times *times, uint32_t word)
{
    return (uint32_t)times->earlier[0][word] + times->earlier[1][word / TIMES_FAN] +
           times->earlier[2][word / TIMES_FAN / TIMES_FAN];
}

/* Takes the next word's live times. */
static ALWAYS_INLINE void times_store_word(Times *times, uint32_t word, uint32_t bits)
{
    const uint32_t below = times->count;
    if (word % (TIMES_FAN * TIMES_FAN) == 0)
        times->earlier[2][word / TIMES_FAN / TIMES_FAN] = (uint16_t)below;
    const uint32_t in_top = below - times->earlier[2][word / TIMES_FAN / TIMES_FAN];
    if (word % TIMES_FAN == 0)
        times->earlier[1][word / TIMES_FAN] = (uint16_t)in_top;
    times->earlier[0][word] = (uint16_t)(in_top - times->earlier[1][word / TIMES_FAN]);
    times->live[word] = bits;
    times->count = below + (uint32_t)__builtin_popcount(bits);
}

/* How many live times there are up to and including one in the bitmap. */
static ALWAYS_INLINE uint32_t times_rank(const Times *times, uint32_t time)
{
    const uint32_t word = time / WORD_TIMES;
    return times_before_word(times, word) +
           (uint32_t)__builtin_popcount(times->live[word] << (~time % WORD_TIMES));
}

static ALWAYS_INLINE void times_retire(Times *times, uint32_t time)
{
    typedef uint16_t Siblings __attribute__((vector_size(TIMES_FAN * sizeof(uint16_t)), may_alias));
    static const uint16_t later[2 * TIMES_FAN] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
                                                  1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    uint32_t entry = time / WORD_TIMES;
    times->live[entry] ^= UINT32_C(1) << time % WORD_TIMES;
    times->count--;
#pragma GCC unroll 3
    for (uint32_t level = 0; level < TIMES_LEVELS; level++, entry /= TIMES_FAN) {
        Siblings ones;
        memcpy(&ones, &later[TIMES_FAN - 1 - entry % TIMES_FAN], sizeof ones);
        *(Siblings *)&times->earlier[level][entry - entry % TIMES_FAN] -= ones;
    }
}

/* Takes the last word that was stored back. */
static ALWAYS_INLINE uint32_t times_take_word(Times *times, uint32_t word)
{
    times->count -= (uint32_t)__builtin_popcount(times->live[word]);
    return times->live[word];
}

static inline void times_reset(Times *times)
{
    times->count = 0;
    times_store_word(times, 0, 0);
}
