/* Walks a chunk's notes and marks in the order of time, and counts what each note tells. */
#include "engine/examine.h"
#include "engine/records.h"

#include <string.h>

/* No distance reaches the number of lines, so the exact histogram grows with them. */
static void grow_exact_histogram(Merger *merger, size_t lines)
{
    const size_t old = merger->exact_histogram_capacity;
    uint64_t **counts = &merger->locality.exact_histogram;
    *counts = memory_make_room(&merger->memory, *counts, lines, &merger->exact_histogram_capacity,
                               sizeof **counts);
    memset(*counts + old, 0, (merger->exact_histogram_capacity - old) * sizeof **counts);
}

static void count_inner_reuses(Merger *merger, const Chunk *chunk)
{
    Locality *locality = &merger->locality;
    for (const ReuseCount *reuses = chunk->reuses; reuses < chunk->reuses + chunk->reuse_count;
         reuses++) {
        locality_add_hits(locality, &merger->memory, reuses->use, reuses->reuse,
                          (DistanceSum){reuses->count, reuses->sum});
        if (locality->exact_histogram)
            locality->exact_histogram[reuses->sum / reuses->count] += reuses->count;
    }
    if (chunk->longest_distance > locality->longest_distance)
        locality->longest_distance = chunk->longest_distance;
}

static void count_first_distances(Merger *merger, const Chunk *chunk)
{
    Locality *locality = &merger->locality;
    uint32_t beyond = locality->longest_distance + 1;
    /* ORIGIN_COLD wraps round to 0. */
    for (const Origin *origin = merger->origins + 1; origin <= merger->origins + chunk->line_count;
         origin++)
        beyond = origin->distance + 1 > beyond ? origin->distance + 1 : beyond;
    locality->longest_distance = beyond - 1;
    for (uint32_t i = 1; locality->exact_histogram && i <= chunk->line_count; i++)
        if (merger->origins[i].distance != ORIGIN_COLD)
            locality->exact_histogram[merger->origins[i].distance]++;
}

static void apply_to_blocks(Merger *merger, AddressSpace *space, Event event)
{
    if (event.address == 0)
        return;
    if (event_kind(event) == EVENT_ALLOCATE) {
        blocks_add(&space->blocks, &merger->memory, event.address, event_size(event),
                   event_id(event));
        return;
    }
    const Block block = blocks_find(&space->blocks, event.address);
    if (block_size(block) == 0)
        return;
    if (event_kind(event) == EVENT_ADOPT)
        blocks_add(&space->blocks, &merger->memory, block.start, block_size(block),
                   event_id(event));
    /* Threads are fed in turns, so another may yet bring accesses that it made before the release.
     * The block then stays until a new one replaces it. */
    else if (space->thread_count == 1)
        blocks_remove(&space->blocks, block);
}

static ALWAYS_INLINE void apply_mark(Merger *merger, Cache *cache, const Mark *mark)
{
    const Event event = mark->event;
    if (event_kind(event) == EVENT_RECORD)
        cache->record_start = event.address;
    else if (event_kind(event) <= EVENT_RESUME)
        scopes_apply(&cache->scopes, &merger->memory, event, cache->history.now + mark->position,
                     false);
    else
        apply_to_blocks(merger, cache->space, event);
}

static ALWAYS_INLINE Block find_block(Cache *cache, Access access)
{
    const Blocks *blocks = &cache->space->blocks;
    RecentBlock *recent = &cache->recent_blocks[event_id(access) % RECENT_BLOCKS];
    if (recent->removals != blocks->removals ||
        access.address - recent->block.start >= block_size(recent->block))
        *recent = (RecentBlock){blocks_find(blocks, access.address), blocks->removals};
    return recent->block;
}

static ALWAYS_INLINE Resolved resolve_note(const Merger *merger, Cache *cache, const Note *note)
{
    History *history = &cache->history;
    const Origin *origin = &merger->origins[note->line];
    const uint64_t start = history->now - CHUNK_FIRST_TIME;
    Resolved resolved = {.access = note->access,
                         .time = start + note->time,
                         .line = &history->lines.items[origin->index]};
    bool misses = note->flags & NOTE_MISSES;
    if (note->flags & NOTE_IS_FIRST) {
        resolved.distance = origin->distance;
        resolved.use = line_access_reference(origin->last_access);
        resolved.use_time = line_access_time(origin->last_access, history->now);
        misses = misses || (history->sets.slots
                                ? !sets_touch(&history->sets, resolved.line->number, origin->index)
                                : resolved.distance >= merger->cache_lines);
    } else {
        resolved.use = note->use;
        resolved.use_time = start + note->use_time;
        resolved.distance = note->distance;
    }
    /* The outcomes' numbers save three branches. */
    resolved.outcome =
        (Outcome)(misses * (OUTCOME_CONFLICT - (resolved.distance >= merger->cache_lines) -
                            (resolved.distance == ORIGIN_COLD)));
    return resolved;
}

static NEVER_INLINE void place_record(Merger *merger, const Cache *cache, Access access,
                                      Block block, Stay *stay)
{
    const FieldAccess *field = &merger->trails[event_id(access)].field;
    const RecordAccess record = {access.address,
                                 field->offset == FIELD_OFFSET_VARIES
                                     ? cache->record_start
                                     : access.address - access_behind(access) - field->offset,
                                 field->record_size, block};
    if (access_behind(access) < ACCESS_FAR_BEHIND &&
        records_place(&cache->space->blocks, merger->locality.geometry.line_size, &record, stay))
        stay->layout = layouts_need(&merger->locality.layouts, &merger->memory, block_object(block),
                                    field->record, field->record_size);
}

/* For a stay that outlasts the chunk, or has a struct to credit. */
static NEVER_INLINE void keep_stay(Merger *merger, Cache *cache, const Resolved *resolved,
                                   const uint64_t *mask, bool is_open)
{
    const uint32_t reference = event_id(resolved->access);
    Stay stay = {.pair = resolved->distance == ORIGIN_COLD ? STAY_NO_PAIR
                                                           : tally_key(resolved->use, reference, 0),
                 .line = (uint32_t)(resolved->line - cache->history.lines.items),
                 .layout = STAY_NO_LAYOUT};
    if (merger->trails[reference].field.record_size != 0)
        place_record(merger, cache, resolved->access, resolved->block, &stay);
    if (is_open)
        resolved->line->stay = stays_begin(&cache->stays, &merger->memory, stay, mask);
    else if (stay.layout != STAY_NO_LAYOUT)
        stay_credit_layout(&stay, mask, &merger->locality.layouts.items[stay.layout]);
}

/* Returns the bytes used in the stay if the chunk has seen it to its end, and else 0. */
static ALWAYS_INLINE uint32_t begin_stay(Merger *merger, Cache *cache, const Chunk *chunk,
                                         uint32_t index, const Resolved *resolved)
{
    const uint32_t reference = event_id(resolved->access);
    const uint64_t *mask = &chunk->masks[(size_t)index * cache->stays.words];
    const bool is_open = chunk->notes[index].flags & NOTE_STAYS;
    if (is_open || merger->trails[reference].field.record_size != 0) {
        const Resolved escaping = *resolved;
        keep_stay(merger, cache, &escaping, mask, is_open);
    }
    resolved->line->entry =
        (uint32_t)resolved->access.address & (merger->locality.geometry.line_size - 1);
    if (UNLIKELY(cache->fetches.skipped++ == cache->fetches.to_skip))
        fetches_add(&cache->fetches, merger->cache_lines,
                    (Fetch){resolved->time,
                            resolved->distance == ORIGIN_COLD ? 0 : resolved->use_time, reference,
                            block_object(resolved->block)});
    return is_open ? 0 : mask_count(mask, cache->stays.words);
}

static void add_step(Locality *locality, const Resolved *resolved)
{
    locality->steps[locality->step_count++] =
        (Step){.address = resolved->access.address,
               .offset = resolved->access.address - resolved->block.start,
               .size = access_size(resolved->access),
               .reference = event_id(resolved->access),
               .object = block_object(resolved->block),
               .distance = resolved->distance == ORIGIN_COLD ? 0 : resolved->distance,
               .outcome = resolved->outcome};
}

static ALWAYS_INLINE Outcome merge_note(Merger *merger, Cache *cache, const Chunk *chunk,
                                        uint32_t index)
{
    const Note *note = &chunk->notes[index];
    const uint32_t reference = event_id(note->access);
    Resolved resolved = resolve_note(merger, cache, note);
    const bool begins_stay = resolved.distance >= merger->cache_lines;
    const bool is_cold = resolved.distance == ORIGIN_COLD;
    uint64_t traits = resolved.outcome | (note->flags & NOTE_IS_FIRST ? CASE_IS_FIRST : 0);
    uint32_t carrier = 0;
    uint32_t bytes = 0;
    if (UNLIKELY(index < chunk->step_count)) {
        Resolved step = resolved;
        step.block = find_block(cache, resolved.access);
        add_step(&merger->locality, &step);
    }
    if (begins_stay || resolved.outcome != OUTCOME_HIT) {
        resolved.block = find_block(cache, resolved.access);
        if (!is_cold) {
            carrier =
                scopes_id_at(&cache->scopes, scopes_depth_at(&cache->scopes, resolved.use_time));
            if (UNLIKELY(merger->witnessed++ == merger->next_witness)) {
                const Resolved escaping = resolved;
                examine(merger, cache, &escaping);
            }
        }
        Trail *trail = &merger->trails[reference];
        trail->addresses[1] = trail->addresses[0];
        trail->addresses[0] = resolved.access.address;
        cache->last_misses[sets_index(&cache->history.sets, resolved.line->number)] =
            resolved.access.address;
    }
    if (begins_stay) {
        bytes = begin_stay(merger, cache, chunk, index, &resolved);
        traits |= is_cold ? 0 : CASE_IS_LONG | (bytes > 0 ? CASE_IS_CLOSED : 0);
    } else if (note->flags & NOTE_IS_FIRST) {
        stays_continue(&cache->stays, resolved.line->stay,
                       &chunk->masks[(size_t)index * cache->stays.words]);
    }
    cases_add(&merger->cases, &merger->memory, &merger->locality,
              tally_key(resolved.use, reference, carrier), traits, block_object(resolved.block),
              is_cold ? 0 : resolved.distance, bytes);
    return resolved.outcome;
}

static ALWAYS_INLINE void merge_notes(Merger *merger, Cache *cache, const Chunk *chunk)
{
    Timeline *timeline = &merger->locality.timeline;
    const Mark *mark = chunk->marks;
    const Mark *const marks_end = mark + chunk->mark_count;
    const uint32_t *const references = chunk->references + CHUNK_FIRST_TIME;
    uint32_t timed = 0;
    for (uint32_t index = 0; index < chunk->note_count; index++) {
        const uint32_t position = (uint32_t)chunk->notes[index].time - CHUNK_FIRST_TIME;
        for (; mark < marks_end && mark->position <= position; mark++)
            apply_mark(merger, cache, mark);
        const Outcome outcome = merge_note(merger, cache, chunk, index);
        if (outcome == OUTCOME_HIT)
            continue;
        timeline_add_hits(timeline, &references[timed], position - timed);
        timeline_add_miss(timeline, event_id(chunk->notes[index].access), outcome);
        timed = position + 1;
    }
    for (; mark < marks_end; mark++)
        apply_mark(merger, cache, mark);
    timeline_add_hits(timeline, &references[timed], chunk->access_count - timed);
    if (chunk->access_count > 0)
        timeline_note_last(timeline, references[chunk->access_count - 1]);
}

static FOR_AVX2 void merge_notes_with_avx2(Merger *merger, Cache *cache, const Chunk *chunk)
{
    merge_notes(merger, cache, chunk);
}

static void close_old_stays(Merger *merger, Cache *cache)
{
    stays_sweep(&cache->stays, &merger->memory, &cache->history.lines,
                recency_horizon(&cache->history.recency, merger->cache_lines), &merger->locality);
}

void merge_chunk(Merger *merger, Cache *cache, const Chunk *chunk)
{
    Locality *locality = &merger->locality;
    History *history = &cache->history;
    locality->thread_count += history->now == 1 && chunk->access_count > 0;
    history_resolve(history, &merger->memory, chunk, merger->origins, merger->has_avx2);
    if (merger->exact_histogram && history->lines.end >= merger->exact_histogram_capacity)
        grow_exact_histogram(merger, history->lines.end);
    count_inner_reuses(merger, chunk);
    count_first_distances(merger, chunk);
    if (merger->has_avx2)
        merge_notes_with_avx2(merger, cache, chunk);
    else
        merge_notes(merger, cache, chunk);
    history_advance(history, chunk, merger->origins);
    if (stays_are_crowded(&cache->stays) || history_is_crowded(history))
        close_old_stays(merger, cache);
    if (history_is_crowded(history))
        history_forget(history, &merger->memory);
}

void merge_end(Merger *merger, Cache *cache)
{
    Locality *locality = &merger->locality;
    stays_sweep(&cache->stays, &merger->memory, &cache->history.lines, UINT32_MAX, locality);
    cases_flush(&merger->cases, &merger->memory, locality);
    locality->recalled += cache->history.recalled;
    locality->has_lost_lines |= cache->history.forgotten.has_lost;
}
