/* Creates and ends the engine and its threads, and guards all their work against lack of memory. */
#include "engine/thread.h"

#include <stdlib.h>
#include <string.h>

/* The arguments of a piece of guarded work. */
typedef struct {
    EngineThread *thread;
    EngineThread *sibling;
    const EngineThread *parent;
    const Event *events;
    size_t count;
} Work;

static bool guarded(Engine *engine, void (*task)(Engine *, const Work *), Work work)
{
    if (engine->has_failed)
        return false;
    if (setjmp(engine->memory.exhausted) == 0)
        task(engine, &work);
    else
        engine->has_failed = true;
    return !engine->has_failed;
}

static void set_up(Engine *engine, const Work *work)
{
    (void)work;
    Locality *locality = &engine->locality;
    locality->geometry = engine->config.geometry;
    locality->reference_count = engine->config.reference_count;
    engine->reference_capacity = locality->reference_count;
    locality->references =
        memory_zeroed(&engine->memory, locality->reference_count, sizeof(Counts));
    bins_init(&locality->bins, engine->cache_lines);
    timeline_init(&locality->timeline, &engine->memory, locality->reference_count);
}

Engine *engine_new(const EngineConfig *config)
{
    Engine *engine = calloc(1, sizeof *engine);
    if (!engine)
        return NULL;
    engine->config = *config;
    engine->cache_lines = geometry_lines(config->geometry);
    engine->line_bits = (uint32_t)__builtin_ctz(config->geometry.line_size);
    guarded(engine, set_up, (Work){0});
    return engine;
}

static void extend(Engine *engine, const Work *work)
{
    (void)work;
    Locality *locality = &engine->locality;
    const uint32_t old = engine->reference_capacity;
    if (engine->config.reference_count > old) {
        const uint32_t capacity = 2 * engine->config.reference_count;
        locality->references =
            memory_resize(&engine->memory, locality->references, capacity, sizeof(Counts));
        memset(locality->references + old, 0, (capacity - old) * sizeof(Counts));
        timeline_extend(&locality->timeline, &engine->memory, old, capacity);
        engine->reference_capacity = capacity;
    }
    locality->reference_count = engine->config.reference_count;
}

void engine_extend(Engine *engine, const EngineConfig *config)
{
    engine->config = *config;
    guarded(engine, extend, (Work){0});
}

static void start(Engine *engine, const Work *work)
{
    Memory *memory = &engine->memory;
    const Geometry geometry = engine->config.geometry;
    EngineThread *thread = memory_zeroed(memory, 1, sizeof *thread);
    thread->next = engine->threads;
    engine->threads = thread;

    thread->space =
        work->sibling ? work->sibling->space : memory_zeroed(memory, 1, sizeof(AddressSpace));
    thread->space->thread_count++;
    thread->longest_range = UINT64_MAX;
    lines_init(&thread->lines, memory);
    recency_restart(&thread->recency, memory, 0);
    stays_init(&thread->stays, geometry.line_size);
    thread->sets = (Sets){NULL, geometry_sets(geometry), geometry.ways};
    if (thread->sets.count > 1)
        thread->sets.slots = memory_zeroed(memory, engine->cache_lines, sizeof(uint32_t));
    if (work->parent) {
        blocks_copy(&thread->space->blocks, memory, &work->parent->space->blocks);
        scopes_inherit(&thread->scopes, memory, &work->parent->scopes);
    }
}

EngineThread *engine_start_process(Engine *engine)
{
    return guarded(engine, start, (Work){0}) ? engine->threads : NULL;
}

EngineThread *engine_start_thread(Engine *engine, EngineThread *sibling)
{
    return guarded(engine, start, (Work){.sibling = sibling}) ? engine->threads : NULL;
}

EngineThread *engine_fork(Engine *engine, const EngineThread *parent)
{
    return guarded(engine, start, (Work){.parent = parent}) ? engine->threads : NULL;
}

static void feed(Engine *engine, const Work *work)
{
    access_feed(engine, work->thread, work->events, work->count);
}

void engine_feed(Engine *engine, EngineThread *thread, const Event *events, size_t count)
{
    guarded(engine, feed, (Work){.thread = thread, .events = events, .count = count});
}

void engine_limit_ranges(EngineThread *thread, uint64_t size)
{
    if (thread)
        thread->longest_range = size;
}

void engine_enter_region(Engine *engine, EngineThread *thread)
{
    if (!thread)
        return;
    bool is_watched = false;
    for (const EngineThread *other = engine->threads; other; other = other->next)
        is_watched |= other != thread && other->space == thread->space &&
                      scopes_are_watched_outside_regions(&other->scopes);
    scopes_mark_region(&thread->scopes, is_watched);
}

static void close_stays(Engine *engine, const Work *work)
{
    stays_sweep(&work->thread->stays, &engine->memory, &work->thread->lines, UINT32_MAX,
                &engine->locality);
}

static void free_thread(Engine *engine, EngineThread *thread)
{
    EngineThread **link = &engine->threads;
    while (*link != thread)
        link = &(*link)->next;
    *link = thread->next;
    if (thread->space && --thread->space->thread_count == 0) {
        blocks_clear(&thread->space->blocks);
        free(thread->space);
    }
    lines_clear(&thread->lines);
    recency_clear(&thread->recency);
    stays_clear(&thread->stays);
    scopes_clear(&thread->scopes);
    free(thread->sets.slots);
    free(thread);
}

void engine_end_thread(Engine *engine, EngineThread *thread)
{
    if (!thread)
        return;
    guarded(engine, close_stays, (Work){.thread = thread});
    free_thread(engine, thread);
}

bool engine_has_failed(const Engine *engine)
{
    return engine->has_failed;
}

uint64_t engine_progress(const Engine *engine)
{
    return engine->locality.timeline.position;
}

const Locality *engine_finish(Engine *engine)
{
    while (engine->threads)
        engine_end_thread(engine, engine->threads);
    if (engine->has_failed)
        return NULL;
    timeline_finish(&engine->locality.timeline);
    return &engine->locality;
}

void locality_clear(Locality *locality)
{
    free(locality->references);
    free(locality->exact_histogram);
    tally_clear(&locality->reuses);
    tally_clear(&locality->stays);
    tally_clear(&locality->carriers);
    tally_clear(&locality->misses);
    layouts_clear(&locality->layouts);
    timeline_clear(&locality->timeline);
}

void engine_free(Engine *engine)
{
    if (!engine)
        return;
    while (engine->threads)
        free_thread(engine, engine->threads);
    locality_clear(&engine->locality);
    free(engine);
}
