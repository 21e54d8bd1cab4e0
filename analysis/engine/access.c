/* The hot loop: turns one thread's events into accesses, and measures each access. */
#include "engine/thread.h"

#include <string.h>

#define ALWAYS_INLINE inline __attribute__((always_inline))

/* Events come from another core's cache, so they are asked for this far ahead. */
enum { PREFETCH_EVENTS = 32 };

/* The part of an event's range that lies in one line. */
typedef struct {
    uint64_t address;
    uint32_t size;
    uint32_t reference;
    uint64_t start; /* of the whole range */
} Access;

/* What is left of an event's range. */
typedef struct {
    uint64_t address;
    uint64_t size;
    Event event;
} Range;

static void renumber_stamps(Engine *engine, EngineThread *thread)
{
    Recency *recency = &thread->recency;
    const uint32_t live = thread->lines.count;
    for (Line *line = thread->lines.items + 1; line <= thread->lines.items + live; line++)
        line->stamp = recency_rank(recency, line->stamp, live);
    for (size_t depth = 0; depth < thread->scopes.count; depth++) {
        ActiveScope *scope = &thread->scopes.items[depth];
        scope->entered = recency_rank(recency, scope->entered, live);
    }
    recency_restart(recency, &engine->memory, live);
}

/* No distance reaches the number of lines, so the exact histogram grows with them. */
static void grow_exact_histogram(Engine *engine)
{
    const size_t old = engine->exact_histogram_capacity;
    uint64_t **counts = &engine->locality.exact_histogram;
    *counts = memory_make_room(&engine->memory, *counts, old, &engine->exact_histogram_capacity,
                               sizeof **counts);
    memset(*counts + old, 0, (engine->exact_histogram_capacity - old) * sizeof **counts);
}

static uint32_t add_line(Engine *engine, EngineThread *thread, uint64_t number)
{
    if (thread->lines.count == 0)
        thread->records_steps = engine->locality.thread_count++ == 0;
    if (engine->config.exact_histogram && thread->lines.count >= engine->exact_histogram_capacity)
        grow_exact_histogram(engine);
    return lines_add(&thread->lines, &engine->memory, number);
}

static ALWAYS_INLINE void count_reuse(Engine *engine, uint32_t use, uint32_t reuse,
                                      uint32_t distance)
{
    Locality *locality = &engine->locality;
    const uint32_t bin = bins_fine(&locality->bins, distance);
    locality->histogram[bin].count++;
    locality->histogram[bin].sum += distance;
    if (locality->exact_histogram)
        locality->exact_histogram[distance]++;
    if (distance > locality->longest_distance)
        locality->longest_distance = distance;
    tally_add(&locality->reuses, &engine->memory, tally_key(use, reuse, bins_coarse(bin)),
              distance);
}

/* A small block that merely starts with the struct is more likely one with a header. */
static bool is_array_of(Block block, uint64_t record, uint64_t record_size)
{
    enum { FEWEST_RECORDS = 8 };
    const uint64_t offset = record - block.start;
    return offset < block_size(block) && offset % record_size == 0 &&
           block_size(block) % record_size == 0 &&
           (offset > 0 || block_size(block) / record_size >= FEWEST_RECORDS);
}

static bool is_twin_at(const Blocks *blocks, Block block, uint64_t start)
{
    const Block other = blocks_find(blocks, start);
    return other.start == start && block_size(other) == block_size(block) &&
           block_object(other) == block_object(block);
}

/* Says which bytes of the stay's line hold the struct that the access is for. Its neighbours count
 * too: in an array of that struct, or in blocks of their own from the same allocation site. */
static void place_record(Engine *engine, const EngineThread *thread, const Access *access,
                         Block block, Stay *stay)
{
    const FieldAccess *field = &engine->config.fields[access->reference];
    const uint64_t size = field->record_size;
    const uint64_t line_size = engine->config.geometry.line_size;
    const uint64_t line = access->address & ~(line_size - 1);
    uint64_t first =
        field->offset == FIELD_OFFSET_VARIES ? thread->record_start : access->start - field->offset;
    uint64_t end = first + size;
    uint64_t spacing = size;
    if (is_array_of(block, first, size)) {
        first = block.start;
        end = first + block_size(block);
    } else if (block.start == first && block_size(block) == size) {
        const Blocks *blocks = &thread->space->blocks;
        spacing = block_spacing(size);
        while (first - spacing + size > line && is_twin_at(blocks, block, first - spacing))
            first -= spacing;
        while (end - size + spacing < line + line_size &&
               is_twin_at(blocks, block, end - size + spacing))
            end += spacing;
    }
    if (access->address < first || access->address >= end)
        return;
    stay->first = (uint16_t)(first > line ? first - line : 0);
    stay->end = (uint16_t)(end - line < line_size ? end - line : line_size);
    stay->spacing = (uint16_t)spacing;
    stay->offset = (uint16_t)((line + stay->first - first) % spacing);
    stay->layout = layouts_need(&engine->locality.layouts, &engine->memory, block_object(block),
                                field->record, field->record_size);
}

/* A cold or long access begins a stay. The line still describes its previous access, if any. */
static void begin_stay(Engine *engine, EngineThread *thread, const Access *access, uint32_t index,
                       Block block)
{
    Locality *locality = &engine->locality;
    Line *line = &thread->lines.items[index];
    Stay stay = {.pair = STAY_NO_PAIR, .line = index, .layout = STAY_NO_LAYOUT};
    if (line->stamp != 0) {
        const uint32_t carrier = scopes_carrier(&thread->scopes, line->stamp);
        stay.pair = tally_key(line->reference, access->reference, 0);
        tally_add(&locality->carriers, &engine->memory, stay.pair | carrier, 0);
    }
    if (engine->config.fields && engine->config.fields[access->reference].record_size != 0)
        place_record(engine, thread, access, block, &stay);
    if (stays_are_full(&thread->stays))
        stays_sweep(&thread->stays, &engine->memory, &thread->lines,
                    recency_horizon(&thread->recency, engine->cache_lines), locality);
    line->stay = stays_begin(&thread->stays, stay);
}

static Block find_block(EngineThread *thread, const Access *access)
{
    const Blocks *blocks = &thread->space->blocks;
    RecentBlock *recent = &thread->recent_blocks[access->reference % RECENT_BLOCKS];
    if (recent->removals != blocks->removals ||
        access->address - recent->block.start >= block_size(recent->block))
        *recent = (RecentBlock){blocks_find(blocks, access->address), blocks->removals};
    return recent->block;
}

/* The rest of the work for an access that misses, is long, or is one of the steps. */
static void examine(Engine *engine, EngineThread *thread, const Access *access, uint32_t index,
                    uint32_t distance, Outcome outcome)
{
    Locality *locality = &engine->locality;
    const Block block = find_block(thread, access);
    const uint32_t object = block_object(block);
    if (outcome == OUTCOME_COLD || distance >= engine->cache_lines)
        begin_stay(engine, thread, access, index, block);
    if (outcome != OUTCOME_HIT)
        tally_add(&locality->misses, &engine->memory, tally_key(object, access->reference, outcome),
                  0);
    if (thread->records_steps) {
        locality->steps[locality->step_count++] = (Step){.address = access->address,
                                                         .offset = access->address - block.start,
                                                         .size = access->size,
                                                         .reference = access->reference,
                                                         .object = object,
                                                         .distance = distance,
                                                         .outcome = outcome};
        thread->records_steps = locality->step_count < LOCALITY_MAX_STEPS;
    }
}

static ALWAYS_INLINE void measure(Engine *engine, EngineThread *thread, const Access access)
{
    if (recency_is_exhausted(&thread->recency))
        renumber_stamps(engine, thread);

    const uint64_t number = access.address >> engine->line_bits;
    uint32_t index = lines_find(&thread->lines, number);
    const bool is_cold = index == 0;
    if (is_cold)
        index = add_line(engine, thread, number);
    Line *line = &thread->lines.items[index];
    uint32_t distance = 0;
    if (!is_cold) {
        distance = recency_since(&thread->recency, line->stamp);
        count_reuse(engine, line->reference, access.reference, distance);
    }

    const bool is_long = distance >= engine->cache_lines;
    const bool hits =
        thread->sets.slots ? sets_touch(&thread->sets, number, index) : !is_cold && !is_long;
    Outcome outcome = OUTCOME_HIT;
    if (!hits || is_long || thread->records_steps) {
        if (!hits)
            outcome = is_cold ? OUTCOME_COLD : is_long ? OUTCOME_CAPACITY : OUTCOME_CONFLICT;
        const Access escaping = access;
        examine(engine, thread, &escaping, index, distance, outcome);
    }

    if (!is_cold)
        recency_retire(&thread->recency, line->stamp);
    line->stamp = recency_next(&thread->recency);
    line->reference = access.reference;
    stays_touch(&thread->stays, line->stay,
                (uint32_t)access.address & (engine->config.geometry.line_size - 1), access.size);
    engine->locality.references[access.reference].of[outcome]++;
    timeline_add(&engine->locality.timeline, access.reference, outcome);
}

static Range range_of(Event event)
{
    return (Range){event.address, event_size(event), event};
}

/* Accesses the first line of a range that is not empty, and takes it off the range. */
static ALWAYS_INLINE void advance(Engine *engine, EngineThread *thread, Range *range)
{
    const uint64_t line_size = engine->config.geometry.line_size;
    const uint64_t room = line_size - (range->address & (line_size - 1));
    const uint32_t size = (uint32_t)(range->size < room ? range->size : room);
    measure(engine, thread,
            (Access){range->address, size, event_id(range->event), range->event.address});
    range->address += size;
    range->size -= size;
}

static void copy(Engine *engine, EngineThread *thread, Event destination)
{
    Range ranges[2] = {range_of(thread->copy_source), range_of(destination)};
    thread->copy_source = (Event){0};
    for (uint32_t turn = 0; ranges[0].size > 0 || ranges[1].size > 0; turn ^= 1)
        if (ranges[turn].size > 0)
            advance(engine, thread, &ranges[turn]);
}

static void apply_to_blocks(Engine *engine, AddressSpace *space, Event event)
{
    if (event.address == 0)
        return;
    if (event_kind(event) == EVENT_ALLOCATE) {
        blocks_add(&space->blocks, &engine->memory, event.address, event_size(event),
                   event_id(event));
        return;
    }
    const Block block = blocks_find(&space->blocks, event.address);
    if (block_size(block) == 0)
        return;
    if (event_kind(event) == EVENT_ADOPT)
        blocks_add(&space->blocks, &engine->memory, block.start, block_size(block),
                   event_id(event));
    /* Threads are fed in turns, so another may yet bring accesses that it made before the release.
     * The block then stays until a new one replaces it. */
    else if (space->thread_count == 1)
        blocks_remove(&space->blocks, block);
}

static bool accesses_exist(const Engine *engine, const EngineThread *thread)
{
    return !engine->config.watched || thread->runs_watched_inline ||
           scopes_are_watched(&thread->scopes);
}

/* Handles every event but a valid plain access. Returns false if the event is invalid. */
static bool apply(Engine *engine, EngineThread *thread, Event event)
{
    const EngineConfig *config = &engine->config;
    const uint32_t id = event_id(event);
    switch (event_kind(event)) {
    case EVENT_COPY_FROM:
    case EVENT_COPY_TO:
        if (id >= config->reference_count || event_size(event) > thread->longest_range)
            return false;
        if (event_kind(event) == EVENT_COPY_FROM)
            thread->copy_source = event;
        else if (accesses_exist(engine, thread))
            copy(engine, thread, event);
        return true;
    case EVENT_RECORD:
        thread->record_start = event.address;
        return true;
    case EVENT_CALL:
    case EVENT_RETURN:
    case EVENT_LOOP:
    case EVENT_LOOP_EXIT:
    case EVENT_RESUME:
        if (id >= config->scope_count)
            return false;
        thread->runs_watched_inline &= event_kind(event) != EVENT_RESUME;
        scopes_apply(&thread->scopes, &engine->memory, event, thread->recency.latest,
                     config->watched && (config->watched[id] || thread->runs_watched_inline));
        return true;
    case EVENT_ALLOCATE:
    case EVENT_ADOPT:
    case EVENT_FREE:
        if (id == EVENT_NO_ID && event_kind(event) == EVENT_ADOPT)
            return true;
        if (id >= config->object_count && event_kind(event) != EVENT_FREE)
            return false;
        apply_to_blocks(engine, thread->space, event);
        return true;
    case EVENT_WATCH:
        thread->runs_watched_inline = event_size(event) == 1;
        return event_size(event) <= 1;
    default:
        return false;
    }
}

static void count_ignored(Locality *locality, Event event)
{
    if (event_id(event) == EVENT_NO_ID && event_kind(event) <= EVENT_FREE)
        locality->unnamed_events++;
    else
        locality->invalid_events++;
}

void access_feed(Engine *engine, EngineThread *thread, const Event *events, size_t count)
{
    const uint32_t reference_count = engine->config.reference_count;
    bool exist = accesses_exist(engine, thread);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&events[i + PREFETCH_EVENTS < count ? i + PREFETCH_EVENTS : i]);
        /* Read once: the events may lie in memory that the program can still write. */
        const volatile Event *shared = &events[i];
        const Event event = {shared->address, shared->tag};
        if (event_kind(event) == EVENT_ACCESS && event_id(event) < reference_count &&
            event_size(event) <= thread->longest_range) {
            for (Range range = range_of(event); exist && range.size > 0;)
                advance(engine, thread, &range);
        } else {
            if (!apply(engine, thread, event))
                count_ignored(&engine->locality, event);
            exist = accesses_exist(engine, thread);
        }
    }
}
