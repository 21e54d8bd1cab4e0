/* Follows calls and loops as they begin and end. */
#include "engine/scopes.h"

#include <stdlib.h>

static void push(Scopes *scopes, Memory *memory, ActiveScope scope)
{
    if (scopes->count == scopes->capacity)
        scopes->items =
            memory_make_room(memory, scopes->items, scopes->count, &scopes->capacity, sizeof scope);
    scope.is_watched |= scopes_are_watched(scopes);
    scopes->items[scopes->count++] = scope;
}

static void keep_loops(Scopes *scopes, uint64_t loops)
{
    while (scopes->count > 0 && scopes->items[scopes->count - 1].loops > loops)
        scopes->count--;
}

static void leave_call(Scopes *scopes, uint32_t id)
{
    for (size_t depth = scopes->count; depth > 0; depth--) {
        if (scopes->items[depth - 1].id == id) {
            scopes->count = depth - 1;
            return;
        }
    }
}

static void resume_call(Scopes *scopes, Event event)
{
    size_t depth = scopes->count;
    while (depth > 0 && (scopes->items[depth - 1].id != event_id(event) ||
                         scopes->items[depth - 1].call != event.address))
        depth--;
    if (depth == 0)
        return;
    while (depth < scopes->count && scopes->items[depth].loops > 0)
        depth++;
    scopes->count = depth;
    keep_loops(scopes, event_size(event));
}

void scopes_apply(Scopes *scopes, Memory *memory, Event event, uint32_t latest_stamp,
                  bool is_watched)
{
    ActiveScope scope = {event.address, event_id(event), latest_stamp, 0, is_watched, false};
    switch (event_kind(event)) {
    case EVENT_CALL:
        push(scopes, memory, scope);
        break;
    case EVENT_RETURN:
        leave_call(scopes, scope.id);
        break;
    case EVENT_LOOP:
        keep_loops(scopes, event_size(event));
        scope.loops = (uint32_t)event_size(event) + 1;
        push(scopes, memory, scope);
        break;
    case EVENT_LOOP_EXIT:
        keep_loops(scopes, event_size(event));
        break;
    default:
        resume_call(scopes, event);
    }
}

uint32_t scopes_carrier(const Scopes *scopes, uint32_t stamp)
{
    size_t older = 0;
    size_t newer = scopes->count;
    while (older < newer) {
        const size_t middle = (older + newer) / 2;
        if (scopes->items[middle].entered < stamp)
            older = middle + 1;
        else
            newer = middle;
    }
    return older > 0 ? scopes->items[older - 1].id : EVENT_NO_ID;
}

void scopes_mark_region(Scopes *scopes, bool is_watched)
{
    if (scopes->count == 0)
        return;
    scopes->items[scopes->count - 1].is_region = true;
    scopes->items[scopes->count - 1].is_watched |= is_watched;
}

bool scopes_are_watched_outside_regions(const Scopes *scopes)
{
    size_t depth = 0;
    while (depth < scopes->count && !scopes->items[depth].is_region)
        depth++;
    return depth > 0 && scopes->items[depth - 1].is_watched;
}

void scopes_inherit(Scopes *child, Memory *memory, const Scopes *parent)
{
    for (size_t depth = 0; depth < parent->count; depth++) {
        ActiveScope scope = parent->items[depth];
        scope.entered = 0;
        push(child, memory, scope);
    }
}

void scopes_clear(Scopes *scopes)
{
    free(scopes->items);
}
