/* Picks a loop's accesses to the subset's lines. */
#pragma once

#include "engine/sampled/schedule.h"
#include "engine/sampled/tap.h"

enum { SIEVE_MAX_LOOP = 1 << 14 };

/* An Access as an event. */
static inline Event access_event(Access access)
{
    return event_make(EVENT_ACCESS, event_id(access), access.address, access_size(access));
}

/* Gives the tap those of the loop's accesses, of which there may be SIEVE_MAX_LOOP. */
void sieve_loop(Schedule schedule, EventLoop loop, Tap *tap, const Scopes *scopes);
