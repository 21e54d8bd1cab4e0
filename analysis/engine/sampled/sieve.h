/* Picks the accesses to the subset's lines. The hash spreads them evenly over any range of lines.
 */
#pragma once

#include "engine/sampled/tap.h"

enum { SIEVE_MAX_LOOP = 1 << 14 };

typedef struct {
    uint64_t limit; /* of the hash */
    uint32_t line_bits;
} Sieve;

static inline bool sieve_holds(Sieve sieve, uint64_t address)
{
    return (address >> sieve.line_bits) * GOLDEN_RATIO <= sieve.limit;
}

/* An Access as an event. */
static inline Event access_event(Access access)
{
    return event_make(EVENT_ACCESS, event_id(access), access.address, access_size(access));
}

/* Gives the tap those of the loop's accesses, of which there may be SIEVE_MAX_LOOP. */
void sieve_loop(Sieve sieve, EventLoop loop, Tap *tap, const Scopes *scopes);
