/* A memory of the accesses that began stays, which tells what has entered the cache since any time.
 *
 * The first level holds some of the latest of them, and each further level every fourth of the one
 * before, so it reaches four times as far back. A zeroed Fetches is empty. */
#pragma once

#include "engine/witness.h"

enum { FETCHES_LEVELS = 16, FETCHES_KEPT = 128 };

typedef struct {
    uint64_t time;
    uint64_t use_time; /* 0 if it is cold */
    uint32_t reference, object;
} Fetch;

typedef struct {
    uint64_t to_skip;
    uint64_t phase; /* steps by the golden ratio, which keeps in step with no loop */
    uint64_t counts[FETCHES_LEVELS];
    Fetch kept[FETCHES_LEVELS][FETCHES_KEPT];
} Fetches;

/* Takes the fetch that comes when `to_skip` others have been skipped. */
void fetches_add(Fetches *fetches, uint64_t cache_lines, Fetch fetch);

/* Gives the witness the fetchers since the time of its use. A line counts once, however often it
 * was fetched, unless too few of those first fetches are still known. */
void fetches_tell(const Fetches *fetches, uint64_t use_time, Witness *witness);
