/* Gathers a tap's events, and brings its engine's scopes up to date. */
#include "engine/sampled/tap.h"

void tap_flush(Tap *tap)
{
    engine_feed(tap->engine, tap->thread, tap->events, tap->count);
    tap->count = 0;
}

void tap_tell_scopes(Tap *tap, const Scopes *scopes)
{
    if (tap->has_stale)
        tap_put(tap, event_make(EVENT_UNWIND, 0, 0, tap->told));
    for (; tap->told < scopes->count; tap->told++) {
        const ActiveScope *scope = &scopes->items[tap->told];
        tap_put(tap, event_make(scope->loops > 0 ? EVENT_LOOP : EVENT_CALL, scope->id, 0,
                                scope->loops - (scope->loops > 0)));
    }
    tap->has_stale = false;
}
