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

/* `distance` is any one in their bin. */
static ALWAYS_INLINE void count_reuses(Merger *merger, ReuseCount reuses, uint32_t distance)
{
    Locality *locality = &merger->locality;
    DistanceSum *bin = &locality->histogram[bins_fine(&locality->bins, distance)];
    bin->count += reuses.count;
    bin->sum += reuses.sum;
    if (locality->exact_histogram)
        locality->exact_histogram[distance] += reuses.count;
    tally_add_many(&locality->reuses, &merger->memory,
                   tally_key(reuses.use, reuses.reuse, bins_of_pair(&locality->bins, distance)),
                   reuses.count, reuses.sum);
    locality->references[reuses.reuse].of[OUTCOME_HIT] += reuses.count;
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

/* The digest has counted a reuse inside the chunk as a hit already; a first access gets the same.
 */
static ALWAYS_INLINE Resolved resolve_note(Merger *merger, Cache *cache, const Note *note)
{
    History *history = &cache->history;
    const Origin *origin = &merger->origins[note->line];
    const uint64_t start = history->now - CHUNK_FIRST_TIME;
    Resolved resolved = {.access = note->access,
                         .time = start + note->time,
                         .distance = origin->distance,
                         .line = &history->lines.items[origin->index]};
    bool misses = note->flags & NOTE_MISSES;
    if (!(note->flags & NOTE_IS_FIRST)) {
        resolved.use = note->use;
        resolved.use_time = start + note->use_time;
        resolved.distance = note->distance;
    } else {
        if (resolved.distance == ORIGIN_COLD) {
            merger->locality.references[event_id(note->access)].of[OUTCOME_HIT]++;
        } else {
            resolved.use = line_access_reference(origin->last_access);
            resolved.use_time = line_access_time(origin->last_access, history->now);
            count_reuses(merger,
                         (ReuseCount){resolved.use, event_id(note->access), 1, resolved.distance},
                         resolved.distance);
            if (resolved.distance > merger->locality.longest_distance)
                merger->locality.longest_distance = resolved.distance;
        }
        misses = misses || (history->sets.slots
                                ? !sets_touch(&history->sets, resolved.line->number, origin->index)
                                : resolved.distance >= merger->cache_lines);
    }
    resolved.outcome = !misses                                    ? OUTCOME_HIT
                       : resolved.distance == ORIGIN_COLD         ? OUTCOME_COLD
                       : resolved.distance >= merger->cache_lines ? OUTCOME_CAPACITY
                                                                  : OUTCOME_CONFLICT;
    return resolved;
}

static void place_record(Merger *merger, const Cache *cache, const Resolved *resolved, Stay *stay)
{
    const Access access = resolved->access;
    const FieldAccess *field = &merger->trails[event_id(access)].field;
    const RecordAccess record = {access.address,
                                 field->offset == FIELD_OFFSET_VARIES
                                     ? cache->record_start
                                     : access.address - access_behind(access) - field->offset,
                                 field->record_size, resolved->block};
    if (access_behind(access) < ACCESS_FAR_BEHIND &&
        records_place(&cache->space->blocks, merger->locality.geometry.line_size, &record, stay))
        stay->layout =
            layouts_need(&merger->locality.layouts, &merger->memory, block_object(resolved->block),
                         field->record, field->record_size);
}

/* A stay that the chunk has seen to its end never enters the pool. */
static ALWAYS_INLINE void begin_stay(Merger *merger, Cache *cache, const Chunk *chunk,
                                     uint32_t note, const Resolved *resolved)
{
    const uint32_t reference = event_id(resolved->access);
    const ChunkLine *touched = &chunk->lines[chunk->notes[note].line];
    const uint64_t *mask = &chunk->masks[(size_t)note * cache->stays.words];
    Stay stay = {.pair = resolved->distance == ORIGIN_COLD ? STAY_NO_PAIR
                                                           : tally_key(resolved->use, reference, 0),
                 .line = (uint32_t)(resolved->line - cache->history.lines.items),
                 .layout = STAY_NO_LAYOUT};
    if (merger->trails[reference].field.record_size != 0)
        place_record(merger, cache, resolved, &stay);
    if (touched->stay == note && chunk->line_count - touched->rank < merger->cache_lines)
        resolved->line->stay = stays_begin(&cache->stays, &merger->memory, stay, mask);
    else
        stay_close(&stay, mask, cache->stays.words, &merger->memory, &merger->locality);
    resolved->line->entry =
        (uint32_t)resolved->access.address & (merger->locality.geometry.line_size - 1);
    fetches_add(&cache->fetches, (Fetch){resolved->time, resolved->use_time, reference,
                                         block_object(resolved->block)});
}

static ALWAYS_INLINE void count_avoidable(Merger *merger, const Cache *cache,
                                          const Resolved *resolved)
{
    const uint32_t carrier =
        scopes_id_at(&cache->scopes, scopes_depth_at(&cache->scopes, resolved->use_time));
    const uint64_t key = tally_key(resolved->use, event_id(resolved->access), carrier);
    if (resolved->outcome == OUTCOME_CONFLICT)
        tally_add(&merger->locality.conflicts, &merger->memory, key, resolved->distance);
    else
        tally_add(&merger->locality.carriers, &merger->memory, key,
                  resolved->outcome == OUTCOME_CAPACITY);
    if (UNLIKELY(merger->witnessed++ == merger->next_witness)) {
        const Resolved escaping = *resolved;
        examine(merger, cache, &escaping);
    }
}

static ALWAYS_INLINE void count_miss(Merger *merger, Cache *cache, const Resolved *resolved)
{
    Locality *locality = &merger->locality;
    const uint32_t reference = event_id(resolved->access);
    locality->references[reference].of[OUTCOME_HIT]--;
    locality->references[reference].of[resolved->outcome]++;
    tally_add(&locality->misses, &merger->memory,
              tally_key(block_object(resolved->block), reference, resolved->outcome), 0);
    cache->last_misses[sets_index(&cache->history.sets, resolved->line->number)] =
        resolved->access.address;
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
    Resolved resolved = resolve_note(merger, cache, note);
    const bool begins_stay = resolved.distance >= merger->cache_lines;
    if (!begins_stay && note->flags & NOTE_IS_FIRST)
        stays_continue(&cache->stays, resolved.line->stay,
                       &chunk->masks[(size_t)index * cache->stays.words]);
    if (UNLIKELY(index < chunk->step_count)) {
        Resolved step = resolved;
        step.block = find_block(cache, resolved.access);
        add_step(&merger->locality, &step);
    }
    if (!begins_stay && resolved.outcome == OUTCOME_HIT)
        return OUTCOME_HIT;
    resolved.block = find_block(cache, resolved.access);
    if (resolved.distance != ORIGIN_COLD)
        count_avoidable(merger, cache, &resolved);
    if (resolved.outcome != OUTCOME_HIT)
        count_miss(merger, cache, &resolved);
    if (begins_stay)
        begin_stay(merger, cache, chunk, index, &resolved);
    Trail *trail = &merger->trails[event_id(resolved.access)];
    trail->addresses[1] = trail->addresses[0];
    trail->addresses[0] = resolved.access.address;
    return resolved.outcome;
}

static ALWAYS_INLINE void merge_notes(Merger *merger, Cache *cache, const Chunk *chunk)
{
    Timeline *timeline = &merger->locality.timeline;
    const Mark *mark = chunk->marks;
    const Mark *const marks_end = mark + chunk->mark_count;
    uint32_t timed = 0;
    for (uint32_t index = 0; index < chunk->note_count; index++) {
        const uint32_t position = (uint32_t)chunk->notes[index].time - CHUNK_FIRST_TIME;
        for (; mark < marks_end && mark->position <= position; mark++)
            apply_mark(merger, cache, mark);
        const Outcome outcome = merge_note(merger, cache, chunk, index);
        if (outcome == OUTCOME_HIT)
            continue;
        timeline_add_hits(timeline, &chunk->references[timed], position - timed);
        timeline_add_miss(timeline, event_id(chunk->notes[index].access), outcome);
        timed = position + 1;
    }
    for (; mark < marks_end; mark++)
        apply_mark(merger, cache, mark);
    timeline_add_hits(timeline, &chunk->references[timed], chunk->access_count - timed);
    if (chunk->access_count > 0)
        timeline_note_last(timeline, chunk->references[chunk->access_count - 1]);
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
    for (const ReuseCount *reuses = chunk->reuses; reuses < chunk->reuses + chunk->reuse_count;
         reuses++)
        count_reuses(merger, *reuses, reuses->sum / reuses->count);
    if (chunk->longest_distance > locality->longest_distance)
        locality->longest_distance = chunk->longest_distance;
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
    locality->recalled += cache->history.recalled;
    locality->has_lost_lines |= cache->history.forgotten.has_lost;
}
