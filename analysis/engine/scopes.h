/* One thread's active calls and loops, which tell a reuse's carrier and whether `--function` is
 * running. A zeroed Scopes is empty. */
#pragma once

#include "engine/event.h"
#include "engine/memory.h"

#include <stdbool.h>

typedef struct {
    uint64_t call;    /* what an EVENT_RESUME knows this call by */
    uint32_t id;      /* of the function or loop */
    uint32_t entered; /* the last stamp given out before it began */
    uint32_t loops;   /* of its own call, up to and including itself: 0 for the call */
    bool is_watched;  /* it is, or runs inside, a function whose accesses count */
    bool is_region;   /* it is the thread's share of a parallel region */
} ActiveScope;

typedef struct {
    ActiveScope *items; /* outermost first */
    size_t count;
    size_t capacity;
} Scopes;

/* Applies a call, return, loop, loop exit or resume. Events that match no active scope, as after
 * swapcontext, change nothing. */
void scopes_apply(Scopes *scopes, Memory *memory, Event event, uint32_t latest_stamp,
                  bool is_watched);

/* The id of the innermost scope that was already active at `stamp`, or EVENT_NO_ID. */
uint32_t scopes_carrier(const Scopes *scopes, uint32_t stamp);

static inline bool scopes_are_watched(const Scopes *scopes)
{
    return scopes->count > 0 && scopes->items[scopes->count - 1].is_watched;
}

/* Makes the innermost scope a parallel region, and a watched one if `is_watched`. */
void scopes_mark_region(Scopes *scopes, bool is_watched);

/* Whether the thread is watched or, if it is in parallel regions, was before the first of them. */
bool scopes_are_watched_outside_regions(const Scopes *scopes);

/* Gives a forked child, which has touched nothing yet, its parent's scopes. */
void scopes_inherit(Scopes *child, Memory *memory, const Scopes *parent);
void scopes_clear(Scopes *scopes);
