/* Gathers a tap's events, and brings its engine's scopes up to date. */
#include "engine/sampled/tap.h"

void tap_flush(Tap *tap)
{
    engine_feed(tap->engine, tap->thread, tap->events, tap->count);
    tap->count = 0;
}

/* The order of a loop's children tells where its iterations begin, so the engine has to hear of
 * those that come before the one at this depth. */
static void tell_elder_siblings(Tap *tap, const Scopes *scopes, size_t depth)
{
    const ActiveScope *scope = &scopes->items[depth];
    for (size_t place = scope[-1].first_child;
         place < scope->first_child && scopes->children[place].id != scope->id; place++) {
        tap_put(tap, event_make(EVENT_CALL, scopes->children[place].id, 0, 0));
        tap_put(tap, event_make(EVENT_UNWIND, 0, 0, depth));
    }
}

void tap_tell_scopes(Tap *tap, const Scopes *scopes)
{
    if (tap->has_stale)
        tap_put(tap, event_make(EVENT_UNWIND, 0, 0, tap->told));
    for (; tap->told < scopes->count; tap->told++) {
        const ActiveScope *scope = &scopes->items[tap->told];
        if (tap->has_gap && tap->told > 0)
            tell_elder_siblings(tap, scopes, tap->told);
        tap_put(tap, event_make(scope->loops > 0 ? EVENT_LOOP : EVENT_CALL, scope->id, 0,
                                scope->loops - (scope->loops > 0)));
    }
    tap->has_stale = tap->has_gap = false;
}
