/* Follows calls and loops as they begin and end. */
#include "engine/scopes.h"

#include "engine/tuning.h"

#include <stdlib.h>

/* Beyond this many, a scope's children share the last place. */
enum { MAX_CHILDREN = 16 };

static ALWAYS_INLINE void note_child(Scopes *scopes, Memory *memory, uint32_t id, uint64_t now)
{
    const size_t first = scopes->items[scopes->count - 1].first_child;
    for (size_t place = first; place < scopes->child_count; place++) {
        ChildScope *child = &scopes->children[place];
        if (child->id == id) {
            *child = (ChildScope){id, true, now, child->entered};
            return;
        }
    }
    scopes->child_count -= scopes->child_count - first == MAX_CHILDREN;
    if (scopes->child_count == scopes->child_capacity)
        scopes->children = memory_make_room(memory, scopes->children, scopes->child_count,
                                            &scopes->child_capacity, sizeof(ChildScope));
    scopes->children[scopes->child_count++] = (ChildScope){id, false, now, 0};
}

static ALWAYS_INLINE void push(Scopes *scopes, Memory *memory, ActiveScope scope,
                               bool notes_children)
{
    if (scopes->count == scopes->capacity)
        scopes->items =
            memory_make_room(memory, scopes->items, scopes->count, &scopes->capacity, sizeof scope);
    if (notes_children && scopes->count > 0)
        note_child(scopes, memory, scope.id, scope.entered);
    scope.first_child = scopes->child_count;
    scope.is_watched |= scopes_are_watched(scopes);
    scopes->items[scopes->count++] = scope;
}

static void keep(Scopes *scopes, size_t count)
{
    if (count < scopes->count)
        scopes->child_count = scopes->items[count].first_child;
    scopes->count = count;
}

static void keep_loops(Scopes *scopes, uint64_t loops)
{
    while (scopes->count > 0 && scopes->items[scopes->count - 1].loops > loops)
        keep(scopes, scopes->count - 1);
}

static void leave_call(Scopes *scopes, uint32_t id)
{
    for (size_t depth = scopes->count; depth > 0; depth--) {
        if (scopes->items[depth - 1].id == id) {
            keep(scopes, depth - 1);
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
    keep(scopes, depth);
    keep_loops(scopes, event_size(event));
}

static ALWAYS_INLINE void apply(Scopes *scopes, Memory *memory, Event event, uint64_t now,
                                bool is_watched, bool notes_children)
{
    ActiveScope scope = {
        .call = event.address, .entered = now, .id = event_id(event), .is_watched = is_watched};
    switch (event_kind(event)) {
    case EVENT_CALL:
        push(scopes, memory, scope, notes_children);
        break;
    case EVENT_RETURN:
        leave_call(scopes, scope.id);
        break;
    case EVENT_LOOP:
        keep_loops(scopes, event_size(event));
        scope.loops = (uint32_t)event_size(event) + 1;
        push(scopes, memory, scope, notes_children);
        break;
    case EVENT_LOOP_EXIT:
        keep_loops(scopes, event_size(event));
        break;
    case EVENT_UNWIND:
        keep(scopes, event_size(event) < scopes->count ? event_size(event) : scopes->count);
        break;
    default:
        resume_call(scopes, event);
    }
}

void scopes_apply(Scopes *scopes, Memory *memory, Event event, uint64_t now)
{
    apply(scopes, memory, event, now, false, true);
}

void scopes_follow(Scopes *scopes, Memory *memory, Event event, bool is_watched)
{
    apply(scopes, memory, event, 0, is_watched, false);
}

uint32_t scopes_sibling_at(const Scopes *scopes, uint64_t time)
{
    const size_t depth = scopes_depth_at(scopes, time);
    if (depth == 0 || depth == scopes->count)
        return EVENT_NO_ID;
    const bool iterates = scopes->items[depth - 1].loops > 0;
    const ChildScope *const end = scopes->children + scopes->items[depth].first_child;
    const ChildScope *found = NULL;
    const ChildScope *current = NULL;
    uint64_t latest = 0;
    for (const ChildScope *child = scopes->children + scopes->items[depth - 1].first_child;
         child < end; child++) {
        const bool has_run_since = child->entered > time;
        current = child->id == scopes->items[depth].id ? child : current;
        if (has_run_since && !child->has_recurred)
            continue;
        const uint64_t entered = has_run_since ? child->entered_before : child->entered;
        if (entered > time && iterates)
            return EVENT_NO_ID;
        if (entered <= time && entered >= latest) {
            found = child;
            latest = entered;
        }
    }
    const bool is_sibling = found && (!iterates || (found->entered <= time && found < current));
    return is_sibling ? found->id : EVENT_NO_ID;
}

uint64_t scopes_period(const Scopes *scopes, size_t depth)
{
    for (uint32_t tries = 0; tries < MAX_CHILDREN && depth > 1; tries++, depth--) {
        const ActiveScope *scope = &scopes->items[depth - 1];
        for (size_t place = scope[-1].first_child; place < scope->first_child; place++)
            if (scopes->children[place].id == scope->id && scopes->children[place].has_recurred)
                return scopes->children[place].entered - scopes->children[place].entered_before;
    }
    return UINT64_MAX;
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
        push(child, memory, scope, false);
    }
}

void scopes_clear(Scopes *scopes)
{
    free(scopes->items);
    free(scopes->children);
}
