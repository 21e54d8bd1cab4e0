/* Measures a stream of events by the definitions. */
#include "tests/support/plain.h"

#include <string.h>

typedef struct {
    uint64_t number;
    uint32_t last_access;
    uint32_t stay_start;
    bool *is_touched; /* by byte, during this stay */
} Line;

typedef struct {
    uint32_t id;
    bool is_loop;
    uint32_t first_access;
} Scope;

typedef struct {
    Geometry cache;
    uint32_t watched;
    GArray *accesses;
    GPtrArray *lines; /* the most recent first */
    GArray *scopes;
    GArray *blocks; /* the EVENT_ALLOCATEs in force */
} Plain;

static uint32_t find_object(const Plain *plain, uint64_t address, uint32_t *index)
{
    for (*index = 0; *index < plain->blocks->len; ++*index) {
        const Event block = g_array_index(plain->blocks, Event, *index);
        if (address >= block.address && address - block.address < event_size(block))
            return event_id(block);
    }
    return EVENT_NO_ID;
}

static uint32_t find_carrier(const Plain *plain, uint32_t use)
{
    uint32_t carrier = EVENT_NO_ID;
    for (uint32_t i = 0; i < plain->scopes->len; i++)
        if (g_array_index(plain->scopes, Scope, i).first_access <= use)
            carrier = g_array_index(plain->scopes, Scope, i).id;
    return carrier;
}

/* A set holds its most recently touched lines, so a line is there unless `ways` others of its set
 * come before it in the list. */
static void touch_line(Plain *plain, uint32_t reference, uint64_t address, uint64_t size)
{
    const Geometry cache = plain->cache;
    const uint64_t number = address / cache.line_size;
    const uint64_t sets = cache.size / cache.line_size / cache.ways;
    uint32_t index = 0;
    PlainAccess access = {address, reference, .object = find_object(plain, address, &index)};
    uint32_t depth = 0;
    uint32_t rivals = 0;
    for (; depth < plain->lines->len && ((Line *)plain->lines->pdata[depth])->number != number;
         depth++)
        rivals += ((Line *)plain->lines->pdata[depth])->number % sets == number % sets;

    access.is_cold = depth == plain->lines->len;
    Line *line = access.is_cold ? g_new0(Line, 1) : g_ptr_array_steal_index(plain->lines, depth);
    if (access.is_cold) {
        *line = (Line){.number = number, .is_touched = g_new(bool, cache.line_size)};
        access.outcome = OUTCOME_COLD;
    } else {
        access.distance = depth;
        access.is_long = depth >= cache.size / cache.line_size;
        access.use = g_array_index(plain->accesses, PlainAccess, line->last_access).reference;
        access.carrier = find_carrier(plain, line->last_access);
        access.outcome = rivals < cache.ways ? OUTCOME_HIT
                         : access.is_long    ? OUTCOME_CAPACITY
                                             : OUTCOME_CONFLICT;
    }
    g_ptr_array_insert(plain->lines, 0, line);
    line->last_access = plain->accesses->len;
    if (access.is_cold || access.is_long) {
        line->stay_start = plain->accesses->len;
        memset(line->is_touched, 0, cache.line_size);
    }
    g_array_append_val(plain->accesses, access);
    for (uint64_t byte = address % cache.line_size; size > 0; size--, byte++) {
        g_array_index(plain->accesses, PlainAccess, line->stay_start).bytes_used +=
            !line->is_touched[byte];
        line->is_touched[byte] = true;
    }
}

/* Touches the first line of an event's range, if any is left, and shortens the range. */
static bool touch_next(Plain *plain, Event *range)
{
    const uint64_t size =
        MIN(event_size(*range), plain->cache.line_size - range->address % plain->cache.line_size);
    bool exists = plain->watched == EVENT_NO_ID;
    for (uint32_t i = 0; i < plain->scopes->len; i++)
        exists |= g_array_index(plain->scopes, Scope, i).id == plain->watched;
    if (size > 0 && exists)
        touch_line(plain, event_id(*range), range->address, size);
    *range = event_make(EVENT_ACCESS, event_id(*range), range->address + size,
                        event_size(*range) - size);
    return size > 0;
}

static void keep_loops(GArray *scopes, uint64_t count)
{
    uint32_t call_end = scopes->len;
    while (call_end > 0 && g_array_index(scopes, Scope, call_end - 1).is_loop)
        call_end--;
    g_array_set_size(scopes, (uint32_t)MIN(scopes->len, call_end + count));
}

static void allocate(Plain *plain, Event block)
{
    for (uint32_t i = plain->blocks->len; i > 0; i--) {
        const Event old = g_array_index(plain->blocks, Event, i - 1);
        if (old.address < block.address + event_size(block) &&
            block.address < old.address + event_size(old))
            g_array_remove_index(plain->blocks, i - 1);
    }
    g_array_append_val(plain->blocks, block);
}

static void apply(Plain *plain, Event event, Event previous)
{
    const Scope scope = {event_id(event), event_kind(event) == EVENT_LOOP, plain->accesses->len};
    uint32_t index = 0;
    switch (event_kind(event)) {
    case EVENT_ACCESS:
        while (touch_next(plain, &event))
            continue;
        break;
    case EVENT_COPY_TO:
        while (event_size(previous) > 0 || event_size(event) > 0) {
            touch_next(plain, &previous);
            touch_next(plain, &event);
        }
        break;
    case EVENT_LOOP:
        keep_loops(plain->scopes, event_size(event));
        G_GNUC_FALLTHROUGH;
    case EVENT_CALL:
        g_array_append_val(plain->scopes, scope);
        break;
    case EVENT_LOOP_EXIT:
        keep_loops(plain->scopes, event_size(event));
        break;
    case EVENT_RETURN:
        keep_loops(plain->scopes, 0);
        g_array_set_size(plain->scopes, plain->scopes->len - 1);
        break;
    case EVENT_ALLOCATE:
        allocate(plain, event);
        break;
    case EVENT_FREE:
        if (find_object(plain, event.address, &index) != EVENT_NO_ID)
            g_array_remove_index(plain->blocks, index);
        break;
    default:
        break;
    }
}

static void free_line(void *line)
{
    g_free(((Line *)line)->is_touched);
    g_free(line);
}

GArray *plain_measure(const GArray *events, Geometry cache, uint32_t watched)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(free_line);
    g_autoptr(GArray) scopes = g_array_new(FALSE, FALSE, sizeof(Scope));
    g_autoptr(GArray) blocks = g_array_new(FALSE, FALSE, sizeof(Event));
    Plain plain = {cache, watched, g_array_new(FALSE, FALSE, sizeof(PlainAccess)),
                   lines, scopes,  blocks};
    for (uint32_t i = 0; i < events->len; i++)
        apply(&plain, g_array_index(events, Event, i), g_array_index(events, Event, i - (i > 0)));
    return plain.accesses;
}
