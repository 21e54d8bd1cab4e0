/* A long reuse or a conflict miss, with its circumstances. Advice is drawn from a few thousand of
 * them, picked evenly. Everything is named by the events' ids, with EVENT_NO_ID for none. */
#pragma once

#include "engine/event.h"

#include <stdbool.h>

enum { WITNESS_COUNT = 2048, WITNESS_SCOPES = 12, WITNESS_FETCHERS = 8 };

/* A loop is short if it comes round within this many accesses, as one over a 3 x 3 block does. */
enum { WITNESS_SHORT_LOOP = 200 };

/* A reference's part of the lines that enter the cache between a use and its reuse. */
typedef struct {
    uint32_t reference, object;
    float share;
} Fetcher;

typedef struct {
    uint32_t use, reuse, carrier;
    uint32_t object;
    uint64_t block_size; /* 0 if it is not known */
    uint32_t size;
    uint32_t distance;
    bool is_conflict;

    uint32_t scopes[WITNESS_SCOPES]; /* the innermost that are active at the reuse, from within */
    uint32_t scope_count;
    uint32_t short_loops; /* how many of the innermost loops are short */
    uint32_t depth;       /* how many scopes lie inside the carrier, listed or not */
    uint32_t to;          /* the outermost of those */
    uint32_t from;        /* its sibling that made the use, unless that was in another iteration */

    int64_t stride; /* the bytes from one miss of the reference to the next; 0 if they vary */
    int32_t shift;  /* the bytes from where the line's last stay began to this access */

    Fetcher fetchers[WITNESS_FETCHERS]; /* the main ones; none if that was not measured */
    uint32_t fetcher_count;

    uint32_t rival; /* for a conflict: the object of a line that took the set meanwhile */
    uint64_t gap;   /* if that line lies in the same block: the bytes between the two; else 0 */
} Witness;

/* Adds to the share of that reference and object. When the list is full, the least gives way. */
void witness_add_fetcher(Witness *witness, Fetcher fetcher);
