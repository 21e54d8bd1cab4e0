/* Keeps an even sample of witnesses in a reservoir, and fills each in. */
#include "engine/examine.h"

#include <stdlib.h>

enum { ADJACENT_LINES = 4, MAX_SKIPPED = 8 };

static uint64_t draw_below(Merger *merger, uint64_t limit)
{
    uint64_t bits = merger->chance += GOLDEN_RATIO;
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return (bits ^ bits >> 31) % limit;
}

/* The nth candidate takes a random place with a chance of about WITNESS_COUNT / n. */
static Witness *take_place(Merger *merger)
{
    Locality *locality = &merger->locality;
    const uint64_t spacing = merger->witnessed / WITNESS_COUNT;
    merger->to_next_witness = spacing > 0 ? draw_below(merger, 2 * spacing) : 0;
    merger->witnessed += merger->to_next_witness + 1;
    return &locality->witnesses[locality->witness_count < WITNESS_COUNT
                                    ? locality->witness_count++
                                    : draw_below(merger, WITNESS_COUNT)];
}

/* A walk is steady if it goes on line by line, or by one stride with some of its steps hitting. */
static int64_t find_stride(const Trail *trail, uint64_t address, uint32_t line_size)
{
    const int64_t last = (int64_t)(address - trail->addresses[0]);
    const int64_t before = (int64_t)(trail->addresses[0] - trail->addresses[1]);
    if (last == 0 || before == 0 || (last < 0) != (before < 0) || last == INT64_MIN ||
        before == INT64_MIN)
        return 0;
    const int64_t less = llabs(last) < llabs(before) ? last : before;
    const int64_t more = less == last ? before : last;
    const bool is_steady = llabs(more) <= ADJACENT_LINES * (int64_t)line_size ||
                           llabs(more - less) < line_size ||
                           (more % less == 0 && more / less <= MAX_SKIPPED);
    return is_steady ? less : 0;
}

static void list_scopes(const Scopes *scopes, uint64_t use_time, Witness *witness)
{
    const size_t outside = scopes_depth_at(scopes, use_time);
    witness->carrier = scopes_id_at(scopes, outside);
    witness->depth = (uint32_t)(scopes->count - outside);
    witness->to = witness->depth > 0 ? scopes->items[outside].id : EVENT_NO_ID;
    witness->from = scopes_sibling_at(scopes, use_time);
    for (size_t depth = scopes->count; depth > 0 && witness->scope_count < WITNESS_SCOPES; depth--)
        witness->scopes[witness->scope_count++] = scopes_id_at(scopes, depth);
    for (size_t depth = scopes->count;
         depth > outside && scopes_period(scopes, depth) <= WITNESS_SHORT_LOOP; depth--)
        witness->short_loops += scopes->items[depth - 1].loops > 0;
}

void examine(Merger *merger, const Cache *cache, const Resolved *resolved)
{
    const uint32_t line_size = merger->locality.geometry.line_size;
    const uint64_t address = resolved->access.address;
    const uint32_t reuse = event_id(resolved->access);
    Witness *witness = take_place(merger);
    *witness =
        (Witness){.use = resolved->use,
                  .reuse = reuse,
                  .object = block_object(resolved->block),
                  .block_size = block_size(resolved->block),
                  .size = access_size(resolved->access),
                  .distance = resolved->distance > merger->locality.bins.horizon - 1
                                  ? merger->locality.bins.horizon
                                  : resolved->distance,
                  .is_conflict = resolved->outcome == OUTCOME_CONFLICT,
                  .stride = find_stride(&merger->trails[reuse], address, line_size),
                  .shift = (int32_t)entry_of(address, line_size) - (int32_t)resolved->origin->entry,
                  .rival = EVENT_NO_ID};
    list_scopes(&cache->scopes, resolved->use_time, witness);
    if (!witness->is_conflict) {
        fetches_tell(&cache->fetches, resolved->use_time, witness);
        return;
    }
    const uint64_t set = sets_index(&cache->history.sets, address / line_size);
    const uint64_t own = address & -(uint64_t)line_size;
    const uint64_t other = cache->last_misses[set] & -(uint64_t)line_size;
    const Block rival = blocks_find(&cache->space->blocks, cache->last_misses[set]);
    witness->rival = block_object(rival);
    if (witness->rival == witness->object &&
        (witness->rival == EVENT_NO_ID || rival.start == resolved->block.start))
        witness->gap = own > other ? own - other : other - own;
}
