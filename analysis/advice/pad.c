/* The rule for conflict misses: which lines collide, and what would spread them over the sets. */
#include "advice/advisor.h"

/* If lines fell into the sets at random, and a reuse would still miss more often than this, then
 * the cache is simply full, and no padding helps. */
#define CROWDED 0.1

static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    return b == 0 ? a : common_divisor(b, a % b);
}

double sets_reached(Geometry cache, uint64_t stride)
{
    const uint64_t lines = (stride + cache.line_size / 2) / cache.line_size;
    const uint64_t off = lines * cache.line_size > stride ? lines * cache.line_size - stride
                                                          : stride - lines * cache.line_size;
    const uint64_t divisor = common_divisor(lines, geometry_sets(cache));
    /* A stride that is a few bytes off drifts on to other sets, but only slowly. */
    return off * cache.ways > cache.line_size ? 1 : 1 / (double)divisor;
}

static bool strides_into_few_sets(const Advisor *advisor, const Clue *clue)
{
    return clue_leaps(advisor, clue) &&
           sets_reached(advisor->report->cache, (uint64_t)clue->stride) <= 0.5;
}

static bool collides(const Advisor *advisor, const Clue *clue)
{
    return clue->is_conflict &&
           (strides_into_few_sets(advisor, clue) ||
            1 - geometry_hit_chance(advisor->report->cache, (uint64_t)clue->distance) < CROWDED);
}

static bool collides_with_itself(const Advisor *advisor, const Clue *clue)
{
    return strides_into_few_sets(advisor, clue) || clue->gap > 0;
}

/* What a stride evicts in passing has the same cause as its own misses. */
static bool joins_padding(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    const bool in_same_loop = clue_usage(advisor, other)->loop == clue_usage(advisor, lead)->loop;
    return collides(advisor, other) &&
           (in_same_loop || other->object == lead->object || other->rival == lead->object);
}

static bool is_in_tile(const Clue *clue)
{
    enum { TILED_DEPTH = 3, DEEP = 5 };
    bool has_steps = false;
    for (uint32_t i = 1; i < clue->loop_count; i++)
        has_steps |= clue->loops[i]->takes_steps;
    return clue->loop_count >= (has_steps ? TILED_DEPTH : DEEP);
}

static const char *name_of(const Advisor *advisor, uint32_t object)
{
    const DataObject *data = &advisor->report->objects[object];
    return data->kind == OBJECT_OTHER ? "the data" : data->name;
}

static void say_stride_padding(Draft *draft, const Advisor *advisor, const Clue *clue,
                               const GPtrArray *names)
{
    const Geometry cache = advisor->report->cache;
    const uint64_t stride =
        strides_into_few_sets(advisor, clue) ? (uint64_t)clue->stride : clue->gap;
    uint64_t padding = cache.line_size;
    while (sets_reached(cache, stride + padding) < 1)
        padding += cache.line_size;
    const Shape *shape = &advisor->report->objects[clue->object].shape;
    const uint64_t row = shape->rank > 1 ? shape->extents[shape->rank - 1] : 0;
    if (row > 0 && row * shape->element_size == stride && padding % shape->element_size == 0) {
        g_string_append(draft->action, "the rows of ");
        say_names(draft->action, names);
        g_string_append_printf(draft->action,
                               " by %" G_GUINT64_FORMAT " bytes, from %" G_GUINT64_FORMAT
                               " elements to %" G_GUINT64_FORMAT,
                               padding, row, row + padding / shape->element_size);
    } else {
        say_names(draft->action, names);
        g_string_append_printf(draft->action,
                               " by %" G_GUINT64_FORMAT " bytes after every %" G_GUINT64_FORMAT,
                               padding, stride);
    }
    const uint64_t sets = (uint64_t)(sets_reached(cache, stride) * (double)geometry_sets(cache));
    say_reference(draft->reason, advisor, draft, clue->reuse);
    g_string_append_printf(
        draft->reason,
        " touches lines %" G_GUINT64_FORMAT " bytes apart, which crowd into %s of the %s sets",
        stride, figure_exact(sets).text, figure_exact(geometry_sets(cache)).text);
}

static void say_array_padding(Draft *draft, const Advisor *advisor, const Clue *clue,
                              const GPtrArray *names)
{
    /* One object may be many blocks, of which at least a set's worth collide. */
    const Geometry cache = advisor->report->cache;
    const uint64_t arrays = MAX(names->len, (uint64_t)cache.ways + 1);
    const uint64_t lines = MAX(1, geometry_sets(cache) / arrays);
    g_string_append(draft->action, names->len > 1 ? "" : "the blocks of ");
    say_names(draft->action, names);
    g_string_append_printf(draft->action,
                           " so that each starts %" G_GUINT64_FORMAT
                           " bytes further past a multiple of %" G_GUINT64_FORMAT
                           " than the one before",
                           (lines - (lines + 1) % 2) * cache.line_size, cache.size / cache.ways);
    g_string_append_printf(draft->reason,
                           "Their lines meet in sets of %u way%s, and evict that of ", cache.ways,
                           plural(cache.ways));
    say_reference(draft->reason, advisor, draft, clue->reuse);
    g_string_append_printf(draft->reason, " after only %s", clue_distance(advisor, clue).text);
}

void advise_padding(Advisor *advisor, const Clue *lead)
{
    if (!collides(advisor, lead))
        return;
    g_auto(Clues) clues = advisor_gather(advisor, lead, joins_padding);
    const Clue *own = NULL;
    const Clue *foreign = NULL;
    uint64_t own_misses = 0;
    for (uint32_t i = clues.count; i-- > 0;) {
        const bool is_own = collides_with_itself(advisor, clues.items[i]);
        *(is_own ? &own : &foreign) = clues.items[i];
        own_misses += is_own ? clues.items[i]->misses : 0;
    }
    const Clue *worst = own && (!foreign || 3 * own_misses >= 2 * clues.misses) ? own
                        : foreign                                               ? foreign
                                                                                : lead;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (uint32_t object = 0; object < advisor->report->object_count; object++)
        for (uint32_t i = 0; i < clues.count; i++)
            if (worst == own ? clues.items[i]->object == object &&
                                   collides_with_itself(advisor, clues.items[i])
                             : clues.items[i]->object == object || clues.items[i]->rival == object)
                names_add(names, name_of(advisor, object));
    const Reference *reference = clue_reference(advisor, worst);
    Draft draft = draft_at(ADVICE_PAD, reference->file, reference->line, (double)clues.misses);
    g_string_append(draft.action, "Pad ");
    (worst == own ? say_stride_padding : say_array_padding)(&draft, advisor, worst, names);
    if (worst != own && 5 * own_misses >= clues.misses)
        g_string_append(draft.action, ", and make their rows a line longer");
    if (is_in_tile(worst)) {
        g_string_append(draft.action, ", or copy each tile to a contiguous buffer");
    } else if (worst == own && own->shift > 0 && own->inner_loops > 0 && own->carrier &&
               own->carrier->scope.is_loop && clue_leaps(advisor, own)) {
        g_string_append(draft.action, ", or make ");
        say_construct(draft.action, advisor, &draft, own->carrier);
        g_string_append(draft.action, " the innermost");
    }
    advisor_add(advisor, &clues, draft);
}
