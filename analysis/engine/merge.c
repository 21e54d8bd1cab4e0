/* Walks a chunk's notes and asides in the order of time, and counts what each note tells. */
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

static ALWAYS_INLINE void apply_aside(Merger *merger, Cache *cache, const Aside *aside)
{
    const Event event = aside->event;
    if (event_kind(event) == EVENT_RECORD)
        cache->record_start = event.address;
    else if (event_kind(event) <= EVENT_RESUME || event_kind(event) == EVENT_UNWIND)
        scopes_apply(&cache->scopes, &merger->memory, event, cache->history.now + aside->position);
    else
        apply_to_blocks(merger, cache->space, event);
}

/* What the loop over the notes keeps at hand. */
typedef struct {
    Merger *merger;
    Cache *cache;
    uint64_t start; /* the thread's time at the chunk's time 0 */
    uint64_t distant_before;
    uint32_t cache_lines;
    uint32_t line_size, line_bits, mask_words;
    bool is_general; /* there may be steps, or a census */
} Pass;

static ALWAYS_INLINE Block find_block(Cache *cache, Access access)
{
    const Blocks *blocks = &cache->space->blocks;
    RecentBlock *recent = &cache->recent_blocks[event_id(access) % RECENT_BLOCKS];
    if (UNLIKELY(recent->removals != blocks->removals ||
                 access.address - recent->block.start >= block_size(recent->block)))
        *recent = (RecentBlock){blocks_find(blocks, access.address), blocks->removals};
    return recent->block;
}

static NEVER_INLINE bool first_access_misses(const Merger *merger, Cache *cache, const Note *note)
{
    const Origin *origin = &merger->origins[note->line];
    return cache->history.sets.slots
               ? !sets_touch(&cache->history.sets,
                             note->access.address >>
                                 __builtin_ctz(merger->locality.geometry.line_size),
                             origin->index)
               : origin->distance >= merger->cache_lines;
}

static ALWAYS_INLINE Resolved resolve_note(Pass pass, const Note *note, bool misses)
{
    Resolved resolved = {.access = note->access,
                         .time = pass.start + note->time,
                         .origin = &pass.merger->origins[note->line]};
    if (note->flags & NOTE_IS_FIRST) {
        resolved.distance = resolved.origin->distance;
        resolved.use = line_access_reference(resolved.origin->last_access);
        resolved.use_time = line_access_time(resolved.origin->last_access, resolved.time);
    } else {
        resolved.use = note->use;
        resolved.use_time = pass.start + note->use_time;
        resolved.distance = note->distance;
    }
    resolved.outcome = !misses                                 ? OUTCOME_HIT
                       : resolved.distance == ORIGIN_COLD      ? OUTCOME_COLD
                       : resolved.distance >= pass.cache_lines ? OUTCOME_CAPACITY
                                                               : OUTCOME_CONFLICT;
    return resolved;
}

static void place_record(Merger *merger, const Cache *cache, Access access, Block block, Stay *stay)
{
    Trail *trail = &merger->trails[event_id(access)];
    const FieldAccess *field = &trail->field;
    const RecordAccess record = {access.address,
                                 field->offset == FIELD_OFFSET_VARIES
                                     ? cache->record_start
                                     : access.address - access_behind(access) - field->offset,
                                 field->record_size, block};
    if (access_behind(access) == ACCESS_FAR_BEHIND ||
        !records_place(&cache->space->blocks, merger->locality.geometry.line_size, &record, stay))
        return;
    Layouts *layouts = &merger->locality.layouts;
    if (trail->layout >= layouts->count ||
        layouts->items[trail->layout].object != block_object(block) ||
        layouts->items[trail->layout].record != field->record)
        trail->layout = layouts_need(layouts, &merger->memory, block_object(block), field->record,
                                     field->record_size);
    stay->layout = trail->layout;
}

/* For a stay that outlasts the chunk, or has a struct to credit. */
static NEVER_INLINE void keep_stay(Merger *merger, Cache *cache, const Note *note, uint64_t pair,
                                   const uint64_t *mask)
{
    Stay stay = {.pair = pair, .line = merger->origins[note->line].index, .layout = STAY_NO_LAYOUT};
    if (merger->trails[event_id(note->access)].field.record_size != 0)
        place_record(merger, cache, note->access, find_block(cache, note->access), &stay);
    if (note->flags & NOTE_STAYS)
        cache->history.lines.items[stay.line].stay =
            stays_begin(&cache->stays, &merger->memory, stay, mask);
    else if (stay.layout != STAY_NO_LAYOUT)
        credits_add(&merger->credits, &merger->locality.layouts, &stay, mask, cache->stays.words);
}

/* Returns the bytes used in the stay if the chunk has seen it to its end, and else 0. */
static ALWAYS_INLINE uint32_t begin_stay(Pass pass, const Note *note, const uint64_t *mask,
                                         const Resolved *resolved)
{
    const uint32_t reference = event_id(resolved->access);
    const bool is_cold = resolved->distance == ORIGIN_COLD;
    Fetches *fetches = &pass.cache->fetches;
    if (UNLIKELY(note->flags & NOTE_STAYS || pass.merger->trails[reference].field.record_size != 0))
        keep_stay(pass.merger, pass.cache, note,
                  is_cold ? STAY_NO_PAIR : tally_key(resolved->use, reference, 0), mask);
    resolved->origin->entry = entry_of(resolved->access.address, pass.line_size);
    if (UNLIKELY(fetches->to_skip-- == 0))
        fetches_add(fetches, pass.cache_lines,
                    (Fetch){resolved->time, is_cold ? 0 : resolved->use_time, reference,
                            block_object(resolved->block)});
    return note->flags & NOTE_STAYS ? 0 : mask_count(mask, pass.mask_words);
}

static void add_step(Locality *locality, const Resolved *resolved, Block block)
{
    locality->steps[locality->step_count++] =
        (Step){.address = resolved->access.address,
               .offset = resolved->access.address - block.start,
               .size = access_size(resolved->access),
               .reference = event_id(resolved->access),
               .object = block_object(block),
               .distance = resolved->distance == ORIGIN_COLD ? 0 : resolved->distance,
               .outcome = resolved->outcome};
}

static NEVER_INLINE void take_witness(Merger *merger, Cache *cache, const Note *note, bool misses)
{
    Resolved resolved = resolve_note((Pass){.merger = merger,
                                            .start = cache->history.now - CHUNK_FIRST_TIME,
                                            .cache_lines = (uint32_t)merger->cache_lines},
                                     note, misses);
    resolved.block = find_block(cache, note->access);
    examine(merger, cache, &resolved);
}

static ALWAYS_INLINE Outcome merge_note(Pass pass, const Note *note, const uint64_t *mask,
                                        bool is_step)
{
    Merger *const merger = pass.merger;
    Cache *const cache = pass.cache;
    const bool misses = LIKELY(note->flags & NOTE_MISSES) ||
                        (note->flags & NOTE_IS_FIRST && first_access_misses(merger, cache, note));
    const uint32_t reference = event_id(note->access);
    Resolved resolved = resolve_note(pass, note, misses);
    const bool begins_stay = resolved.distance >= pass.cache_lines;
    const bool is_cold = resolved.distance == ORIGIN_COLD;
    uint64_t traits = resolved.outcome | (note->flags & NOTE_IS_FIRST ? CASE_IS_FIRST : 0);
    traits |= !is_cold && resolved.use_time < pass.distant_before ? CASE_IS_DISTANT : 0;
    uint32_t carrier = 0;
    uint32_t bytes = 0;
    if (is_step)
        add_step(&merger->locality, &resolved, find_block(cache, note->access));
    if (LIKELY(begins_stay || misses)) {
        resolved.block = find_block(cache, note->access);
        if (LIKELY(!is_cold)) {
            carrier =
                scopes_id_at(&cache->scopes, scopes_depth_at(&cache->scopes, resolved.use_time));
            if (UNLIKELY(merger->to_next_witness-- == 0))
                take_witness(merger, cache, note, misses);
        }
        Trail *trail = &merger->trails[reference];
        trail->addresses[1] = trail->addresses[0];
        trail->addresses[0] = note->access.address;
        cache->last_misses[sets_index(
            &cache->history.sets, note->access.address >> pass.line_bits)] = note->access.address;
    }
    if (LIKELY(begins_stay)) {
        bytes = begin_stay(pass, note, mask, &resolved);
        traits |= is_cold ? 0 : CASE_IS_LONG | (bytes > 0 ? CASE_IS_CLOSED : 0);
    } else if (note->flags & NOTE_IS_FIRST) {
        stays_continue(&cache->stays, resolved.origin->stay, mask);
    }
    if (pass.is_general && merger->locality.census && traits & CASE_IS_LONG)
        census_add(merger->locality.census, &merger->memory,
                   tally_key(resolved.use, reference, carrier), resolved.distance);
    cases_add(&merger->cases, &merger->memory, &merger->locality,
              tally_key(resolved.use, reference, carrier), traits, block_object(resolved.block),
              is_cold ? 0 : resolved.distance, bytes);
    return resolved.outcome;
}

static ALWAYS_INLINE void merge_notes(Pass pass, const Chunk *chunk)
{
    Timeline *timeline = &pass.merger->locality.timeline;
    const Aside *aside = chunk->asides;
    const Aside *const asides_end = aside + chunk->aside_count;
    const uint32_t *const references = chunk->references + CHUNK_FIRST_TIME;
    const Note *const notes = chunk->notes;
    const uint64_t *const masks = chunk->masks;
    uint32_t timed = 0;
    for (size_t index = 0, count = chunk->note_count; index < count; index++) {
        const uint32_t position = (uint32_t)notes[index].time - CHUNK_FIRST_TIME;
        for (; aside < asides_end && aside->position <= position; aside++)
            apply_aside(pass.merger, pass.cache, aside);
        const Outcome outcome = merge_note(pass, &notes[index], &masks[index * pass.mask_words],
                                           pass.is_general && index < chunk->step_count);
        if (outcome == OUTCOME_HIT)
            continue;
        timeline_add(timeline, &references[timed], position - timed, outcome);
        timed = position + 1;
    }
    for (; aside < asides_end; aside++)
        apply_aside(pass.merger, pass.cache, aside);
    timeline_add_hits(timeline, &references[timed], chunk->access_count - timed);
}

static ALWAYS_INLINE Pass begin_pass(Merger *merger, Cache *cache, uint32_t line_size,
                                     bool is_general)
{
    return (Pass){merger,
                  cache,
                  cache->history.now - CHUNK_FIRST_TIME,
                  merger->duty == DUTY_SUBSET ? cache->stretch_starts[0] : 0,
                  (uint32_t)merger->cache_lines,
                  line_size,
                  (uint32_t)__builtin_ctz(line_size),
                  (line_size + 63) / 64,
                  is_general};
}

static FOR_AVX2 void merge_usual_notes(Merger *merger, Cache *cache, const Chunk *chunk)
{
    merge_notes(begin_pass(merger, cache, 64, false), chunk);
}

static void close_old_stays(Merger *merger, Cache *cache)
{
    stays_sweep(&cache->stays, &merger->memory, &cache->history.lines,
                recency_horizon(&cache->history.recency, merger->cache_lines), &merger->locality);
}

static void begin_stretch(Merger *merger, Cache *cache, bool is_warm_up)
{
    cache->stretch_starts[0] = cache->stretch_starts[1];
    cache->stretch_starts[1] = cache->history.now;
    cache->is_warming_up = is_warm_up;
    if (!is_warm_up)
        return;
    close_old_stays(merger, cache);
    stays_tally(&cache->stays, &merger->memory, &merger->locality.cut_stays);
    stays_sweep(&cache->stays, &merger->memory, &cache->history.lines, UINT32_MAX,
                &merger->locality);
    history_restart(&cache->history, &merger->memory);
}

/* Leaves the cache as the chunk does, with stays that count for nothing. */
static void warm_up(Merger *merger, Cache *cache, const Chunk *chunk)
{
    for (uint32_t i = 0; i < chunk->aside_count; i++)
        apply_aside(merger, cache, &chunk->asides[i]);
    for (uint32_t i = 0; i < chunk->note_count; i++) {
        const Stay stay = {.pair = STAY_NO_PAIR,
                           .line = merger->origins[chunk->notes[i].line].index,
                           .layout = STAY_NO_LAYOUT};
        if (chunk->notes[i].flags & NOTE_STAYS)
            cache->history.lines.items[stay.line].stay =
                stays_begin(&cache->stays, &merger->memory, stay,
                            &chunk->masks[(size_t)i * cache->stays.words]);
    }
    history_advance(&cache->history, chunk, merger->origins);
}

/* Once a burst has seen a cacheful of lines, a new one is cold or long. It counts as long, with no
 * use. */
static void take_new_lines_for_long(Merger *merger, const History *history, const Chunk *chunk,
                                    uint64_t seen)
{
    for (Origin *origin = merger->origins + 1; origin <= merger->origins + chunk->line_count;
         origin++) {
        if (origin->distance == ORIGIN_COLD && seen++ >= merger->cache_lines) {
            origin->distance = (uint32_t)merger->cache_lines;
            origin->last_access = line_access(EVENT_NO_ID, history->restarted);
        }
    }
}

void merge_chunk(Merger *merger, Cache *cache, const Chunk *chunk)
{
    Locality *locality = &merger->locality;
    History *history = &cache->history;
    locality->thread_count += history->now == 1 && chunk->access_count > 0;
    if (chunk->stretch != STRETCH_NONE)
        begin_stretch(merger, cache, chunk->stretch == STRETCH_WARM_UP);
    const uint32_t seen = history->lines.count;
    history_resolve(history, &merger->memory, chunk, merger->origins, merger->has_avx2);
    if (cache->is_warming_up) {
        warm_up(merger, cache, chunk);
        return;
    }
    if (merger->duty == DUTY_BURSTS)
        take_new_lines_for_long(merger, history, chunk, seen);
    if (merger->exact_histogram && history->lines.end >= merger->exact_histogram_capacity)
        grow_exact_histogram(merger, history->lines.end);
    count_inner_reuses(merger, chunk);
    count_first_distances(merger, chunk);
    if (merger->has_avx2 && locality->geometry.line_size == 64 && chunk->step_count == 0 &&
        !locality->census)
        merge_usual_notes(merger, cache, chunk);
    else
        merge_notes(begin_pass(merger, cache, locality->geometry.line_size, true), chunk);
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
    credits_flush(&merger->credits, &locality->layouts);
    cases_flush(&merger->cases, &merger->memory, locality);
    locality->recalled += cache->history.recalled;
    locality->has_lost_lines |= cache->history.forgotten.has_lost;
}
