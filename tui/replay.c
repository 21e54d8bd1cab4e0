/* Works out the state of the cache from the steps' addresses, and words what happens. */
#include "tui/replay.h"

#include "tui/phrases.h"

#include <inttypes.h>
#include <string.h>

enum { LARGEST_SCALAR = 16 };

/* A block on the heap has no declared type. It is taken as an array of its main struct, or of
 * scalars if all its accesses look like that. */
static Shape shape_of(const Replay *replay, uint32_t position)
{
    const DataObject *object = &replay->report->objects[position];
    if (object->shape.element_size > 0)
        return object->shape;
    const uint64_t size =
        object->struct_count > 0 ? object->structs[0].size : replay->element_sizes[position];
    return size > 0 ? (Shape){.element_size = size, .rank = 1}
                    : (Shape){.element_size = UINT64_MAX};
}

static void append_member(GString *name, const DataObject *object, Shape shape, uint64_t offset)
{
    const StructUse *use = object->struct_count > 0 && object->structs[0].size == shape.element_size
                               ? object->structs
                               : NULL;
    for (uint32_t i = 0; use && i < use->field_count; i++) {
        if (offset - use->fields[i].offset < use->fields[i].size) {
            g_string_append_printf(name, ".%s", use->fields[i].name);
            offset -= use->fields[i].offset;
            break;
        }
    }
    if (offset > 0)
        g_string_append_printf(name, "+%" PRIu64, offset);
}

char *replay_element(const Replay *replay, uint32_t step, int32_t width)
{
    const Step *access = &replay->report->steps[step];
    const DataObject *object = &replay->report->objects[access->object];
    if (object->kind == OBJECT_OTHER)
        return g_strdup_printf("0x%" PRIx64, access->address);
    const Shape shape = shape_of(replay, access->object);
    /* A heap object may be named by a call, or by an element of an array of pointers. */
    const bool is_plain =
        strcspn(object->name, "([-*. ") == strlen(object->name) || object->kind != OBJECT_HEAP;
    g_autofree char *name = g_strconcat(is_plain ? "" : "(", object->name, NULL);
    g_autoptr(GString) ending = g_string_new(is_plain ? "" : ")");
    uint64_t indices[SHAPE_MAX_RANK] = {0};
    uint64_t element = access->offset / shape.element_size;
    for (uint32_t i = shape.rank; i > 0; i--) {
        const uint64_t extent = i > 1 ? MAX(1, shape.extents[i - 1]) : UINT64_MAX;
        indices[i - 1] = element % extent;
        element /= extent;
    }
    for (uint32_t i = 0; i < shape.rank; i++)
        g_string_append_printf(ending, "[%" PRIu64 "]", indices[i]);
    append_member(ending, object, shape, access->offset % shape.element_size);
    return phrase_fit(name, ending->str, width);
}

static void find_element_sizes(Replay *replay)
{
    const Report *report = replay->report;
    for (uint32_t i = 0; i < report->step_count; i++)
        replay->element_sizes[report->steps[i].object] = report->steps[i].size;
    for (uint32_t i = 0; i < report->step_count; i++) {
        const Step *step = &report->steps[i];
        uint32_t *size = &replay->element_sizes[step->object];
        if (step->size != *size || *size == 0 || *size > LARGEST_SCALAR ||
            step->offset % *size != 0)
            *size = 0;
    }
}

Replay *replay_new(const Report *report)
{
    Replay *replay = g_new(Replay, 1);
    *replay = (Replay){report, g_array_new(FALSE, FALSE, sizeof(ReplayLine)),
                       g_new(uint32_t, report->step_count), g_new0(uint32_t, report->object_count)};
    find_element_sizes(replay);
    g_autoptr(GHashTable) known = g_hash_table_new(NULL, NULL);
    for (uint32_t i = 0; i < report->step_count; i++) {
        const Step *step = &report->steps[i];
        const uint64_t number = step->address / report->cache.line_size;
        if (!g_hash_table_contains(known, GSIZE_TO_POINTER(number))) {
            const ReplayLine line = {number % geometry_sets(report->cache), i};
            g_hash_table_insert(known, GSIZE_TO_POINTER(number),
                                GUINT_TO_POINTER(replay->lines->len));
            g_array_append_val(replay->lines, line);
        }
        replay->line_of[i] = GPOINTER_TO_UINT(g_hash_table_lookup(known, GSIZE_TO_POINTER(number)));
    }
    return replay;
}

void replay_free(Replay *replay)
{
    if (!replay)
        return;
    g_array_unref(replay->lines);
    g_free(replay->line_of);
    g_free(replay->element_sizes);
    g_free(replay);
}

GArray *replay_stack(const Replay *replay, uint32_t step)
{
    GArray *stack = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    bool *is_stacked = g_new0(bool, replay->lines->len);
    while (step-- > 0) {
        if (!is_stacked[replay->line_of[step]])
            g_array_append_val(stack, replay->line_of[step]);
        is_stacked[replay->line_of[step]] = true;
    }
    g_free(is_stacked);
    return stack;
}

GArray *replay_set(const Replay *replay, const GArray *stack, uint64_t set)
{
    GArray *lines = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (uint32_t i = 0; i < stack->len && lines->len < replay->report->cache.ways; i++)
        if (replay_line(replay, g_array_index(stack, uint32_t, i))->set == set)
            g_array_append_val(lines, g_array_index(stack, uint32_t, i));
    return lines;
}

/* How many of the lines touched since the step's line was last touched belong to its set. */
static uint32_t count_rivals(const Replay *replay, uint32_t step)
{
    g_autoptr(GArray) stack = replay_stack(replay, step);
    const uint32_t line = replay->line_of[step];
    uint32_t rivals = 0;
    for (uint32_t i = 0; i < stack->len && g_array_index(stack, uint32_t, i) != line; i++)
        rivals += replay_line(replay, g_array_index(stack, uint32_t, i))->set ==
                  replay_line(replay, line)->set;
    return rivals;
}

char *replay_explain(const Replay *replay, uint32_t step)
{
    const Step *access = &replay->report->steps[step];
    const Geometry cache = replay->report->cache;
    const uint32_t number = replay->line_of[step] + 1;
    const uint64_t set = replay_line(replay, number - 1)->set;
    const uint64_t lines = geometry_lines(cache);
    const uint32_t rivals = count_rivals(replay, step);
    g_autofree char *since = g_strdup_printf("%u other line%s came since line #%u was last used",
                                             access->distance, plural(access->distance), number);
    if (access->outcome == OUTCOME_COLD)
        return g_strdup_printf(
            "Cold miss: line #%u was never touched before, so no cache could hold it.", number);
    if (access->outcome == OUTCOME_CAPACITY)
        return g_strdup_printf("Capacity miss: %s, and the whole cache holds only %" PRIu64 ".",
                               since, lines);
    if (access->outcome == OUTCOME_CONFLICT)
        return g_strdup_printf("Conflict miss: only %s, and the cache holds %" PRIu64
                               ", but %u went "
                               "to its set %" PRIu64 ", which holds %u.",
                               since, lines, rivals, set, cache.ways);
    if (access->distance == 0)
        return g_strdup_printf("Hit: the access before this one touched the same line, #%u.",
                               number);
    if (geometry_sets(cache) == 1)
        return g_strdup_printf("Hit: only %s, and the cache holds %" PRIu64 ".", since, lines);
    const char *verdict = access->distance >= lines ? "Hit, though the reuse is long" : "Hit";
    if (rivals == 0)
        return g_strdup_printf("%s: %s, but none went to its set %" PRIu64 ".", verdict, since,
                               set);
    return g_strdup_printf("%s: %s, but only %u went to its set %" PRIu64 ", which holds %u.",
                           verdict, since, rivals, set, cache.ways);
}
