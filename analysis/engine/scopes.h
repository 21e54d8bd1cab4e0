/* One thread's active calls and loops, which tell a reuse's carrier and whether `--function` is
 * running. A zeroed Scopes is empty. Times are counted in accesses. */
#pragma once

#include "engine/event.h"
#include "engine/memory.h"

#include <stdbool.h>

typedef struct {
    uint64_t call;    /* what an EVENT_RESUME knows this call by */
    uint64_t entered; /* the time of its first access */
    size_t first_child;
    uint32_t id;     /* of the function or loop */
    uint32_t loops;  /* of its own call, up to and including itself: 0 for the call */
    bool is_watched; /* it is, or runs inside, a function whose accesses count */
    bool is_region;  /* it is the thread's share of a parallel region */
} ActiveScope;

/* A loop or function that has been entered directly from an active scope. */
typedef struct {
    uint32_t id;
    bool has_recurred;
    uint64_t entered, entered_before; /* its last two times */
} ChildScope;

typedef struct {
    ActiveScope *items; /* outermost first */
    size_t count;
    size_t capacity;
    ChildScope
        *children; /* those of each scope lie together, in the order of their first entries */
    size_t child_count;
    size_t child_capacity;
} Scopes;

/* Applies a call, return, loop, loop exit, resume or unwind. Events that match no active scope, as
 * after swapcontext, change nothing. */
void scopes_apply(Scopes *scopes, Memory *memory, Event event, uint64_t now);

/* The same without times and children, and so without carriers. */
void scopes_follow(Scopes *scopes, Memory *memory, Event event, bool is_watched);

/* How many of the scopes were already active at that time. The last of those is the carrier. */
static inline size_t scopes_depth_at(const Scopes *scopes, uint64_t time)
{
    enum { NEARBY = 6 };
    size_t newer = scopes->count;
    for (uint32_t step = 0; step < NEARBY; step++, newer--)
        if (newer == 0 || scopes->items[newer - 1].entered <= time)
            return newer;
    size_t older = 0;
    while (older < newer) {
        const size_t middle = (older + newer) / 2;
        if (scopes->items[middle].entered <= time)
            older = middle + 1;
        else
            newer = middle;
    }
    return older;
}

static inline uint32_t scopes_id_at(const Scopes *scopes, size_t depth)
{
    return depth > 0 ? scopes->items[depth - 1].id : EVENT_NO_ID;
}

/* The loop or call, directly inside the carrier, that ran at that time; but EVENT_NO_ID if it was
 * in another iteration than the present. Iterations make no events, so one is taken to last for as
 * long as the carrier's children run in the order in which they first did. */
uint32_t scopes_sibling_at(const Scopes *scopes, uint64_t time);

/* The time between the last two entries of the scope at that depth, from the same parent; if it has
 * had only one, its parent's. UINT64_MAX if that is not known either. */
uint64_t scopes_period(const Scopes *scopes, size_t depth);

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
