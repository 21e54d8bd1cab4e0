/* A memory of the accesses that began stays, which tells what has entered the cache since any time.
 *
 * The first level holds the latest of them, and each further level every fourth of the one before,
 * so it reaches four times as far back. A zeroed Fetches is empty. */
#pragma once

#include "engine/witness.h"

enum { FETCHES_LEVELS = 16, FETCHES_KEPT = 128 };

typedef struct {
    uint64_t time;
    uint64_t use_time; /* 0 if it is cold */
    uint32_t reference, object;
} Fetch;

typedef struct {
    uint64_t phase; /* steps by the golden ratio, which keeps in step with no loop */
    uint64_t counts[FETCHES_LEVELS];
    Fetch kept[FETCHES_LEVELS][FETCHES_KEPT];
} Fetches;

static inline void fetches_add(Fetches *fetches, Fetch fetch)
{
    fetches->phase += GOLDEN_RATIO;
    const uint32_t top = (uint32_t)__builtin_clzll(fetches->phase | UINT64_C(1) << 32) / 2;
    fetches->kept[0][fetches->counts[0]++ % FETCHES_KEPT] = fetch;
    for (uint32_t level = 1; level <= top; level++)
        fetches->kept[level][fetches->counts[level]++ % FETCHES_KEPT] = fetch;
}

/* Gives the witness the fetchers since the time of its use. A line counts once, however often it
 * was fetched, unless too few of those first fetches are still known. */
void fetches_tell(const Fetches *fetches, uint64_t use_time, Witness *witness);
