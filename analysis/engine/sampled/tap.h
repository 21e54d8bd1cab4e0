/* Feeds one of the sampler's engines a part of a thread's accesses. Of all the calls and loops, it
 * passes on only those that are active at such an access. */
#pragma once

#include "engine/engine.h"
#include "engine/scopes.h"

enum { TAP_EVENTS = 1024 };

typedef struct {
    Engine *engine;
    EngineThread *thread;
    size_t told; /* how many of the active scopes it knows; its further ones are over */
    bool has_stale;
    bool has_gap; /* it has missed a long time, in which scopes came and went */
    uint32_t count;
    Event events[TAP_EVENTS];
} Tap;

void tap_flush(Tap *tap);

static inline void tap_put(Tap *tap, Event event)
{
    tap->events[tap->count++] = event;
    if (tap->count == TAP_EVENTS)
        tap_flush(tap);
}

/* Call it whenever scopes may have ended. */
static inline void tap_keep_scopes(Tap *tap, size_t count)
{
    tap->has_stale |= count < tap->told;
    tap->told = count < tap->told ? count : tap->told;
}

void tap_tell_scopes(Tap *tap, const Scopes *scopes);

/* Call it before accesses. */
static inline void tap_catch_up(Tap *tap, const Scopes *scopes)
{
    if (tap->has_stale || tap->told < scopes->count)
        tap_tell_scopes(tap, scopes);
}
