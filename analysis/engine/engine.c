/* Leads events through intake, digest and merge, and guards all work against lack of memory. */
#include "engine/engine.h"

#include "engine/intake.h"
#include "engine/merge.h"
#include "engine/pipeline.h"
#include "engine/sampled/sampler.h"

#include <stdlib.h>

struct EngineThread {
    Intake intake;
    Cache cache; /* with a sampler, only its address space is of use */
    SampledThread *sampled;
    EngineThread *next;
};

/* The caller's thread has the merger only while the pipeline is drained. */
struct Engine {
    EngineConfig config;
    bool (*relay)(void *context, const Chunk *chunk); /* apart, as helpers read it */
    Merger merger;
    Pipeline *pipeline;
    /* In place of the pipeline: */
    Sampler *sampler;
    Chunk batch;
    Locality estimate;

    Memory memory;         /* the intakes', while a helper may have the merger's */
    Outlet outlet;         /* its chunk is the open one, or NULL */
    EngineThread *feeder;  /* of the open chunk */
    EngineThread *stepper; /* the first to make an access, while it has steps to give */
    uint32_t steps_left;
    uint64_t accesses; /* in closed chunks */
    EngineThread *threads;
    bool has_failed;
};

/* The arguments of a piece of guarded work. */
typedef struct {
    EngineThread *thread;
    EngineThread *sibling;
    const EngineThread *parent;
    const Event *events;
    size_t count;
    size_t *taken;
    EventLoop loop;
    StretchKind stretch;
    const Locality **results;
    const Chunk *chunk;
} Work;

static bool succeeds(Engine *engine, Memory *memory, void (*task)(Engine *, const Work *),
                     Work work)
{
    if (setjmp(memory->exhausted) != 0)
        return false;
    task(engine, &work);
    return true;
}

static void merge(Engine *engine, const Work *work)
{
    merge_chunk(&engine->merger, &work->thread->cache, work->chunk);
}

static bool deliver(void *context, void *thread, const Chunk *chunk)
{
    Engine *engine = context;
    if (engine->relay)
        return engine->relay(engine->config.relay_context, chunk);
    return succeeds(engine, &engine->merger.memory, merge,
                    (Work){.thread = thread, .chunk = chunk});
}

static void close_chunk(Engine *engine)
{
    const Chunk *chunk = engine->outlet.chunk;
    if (!chunk)
        return;
    const uint32_t steps =
        chunk->step_count < chunk->access_count ? chunk->step_count : chunk->access_count;
    engine->stepper = steps > 0 ? engine->feeder : engine->stepper;
    engine->steps_left -= steps;
    engine->accesses += chunk->access_count;
    engine->outlet.chunk = NULL;
    pipeline_close(engine->pipeline);
}

/* Does a task of the merger's, if there is one, after all that has been fed. */
static bool settle(Engine *engine, void (*task)(Engine *, const Work *), Work work)
{
    close_chunk(engine);
    const bool is_drained = !engine->pipeline || pipeline_drain(engine->pipeline);
    engine->has_failed = engine->has_failed || !is_drained ||
                         (task && !succeeds(engine, &engine->merger.memory, task, work));
    return !engine->has_failed;
}

static void set_up(Engine *engine, const Work *work)
{
    (void)work;
    merger_init(&engine->merger, &engine->config);
    if (engine->config.is_sampled)
        sampler_new(&engine->sampler, &engine->config, &engine->merger.memory);
    else
        engine->pipeline = pipeline_new(&engine->config, deliver, engine);
    if (!engine->pipeline &&
        !(engine->sampler && chunk_init(&engine->batch, engine->config.geometry)))
        memory_give_up(&engine->merger.memory);
}

Engine *engine_new(const EngineConfig *config)
{
    Engine *engine = calloc(1, sizeof *engine);
    if (!engine)
        return NULL;
    engine->config = *config;
    engine->outlet =
        (Outlet){.config = &engine->config,
                 .memory = config->is_sampled ? &engine->merger.memory : &engine->memory,
                 .has_avx2 = !config->is_portable && processor_has_avx2()};
    engine->relay = config->relay;
    engine->steps_left = config->relay || config->duty >= DUTY_BURSTS ? 0 : LOCALITY_MAX_STEPS;
    settle(engine, set_up, (Work){0});
    return engine;
}

static void extend(Engine *engine, const Work *work)
{
    (void)work;
    if (engine->sampler)
        sampler_extend(engine->sampler, &engine->config);
    else
        merger_extend(&engine->merger, &engine->config);
}

void engine_extend(Engine *engine, const EngineConfig *config)
{
    const bool has_more_references = config->reference_count > engine->config.reference_count;
    engine->config = *config;
    if (has_more_references || engine->sampler)
        settle(engine, extend, (Work){0});
}

static void start(Engine *engine, const Work *work)
{
    EngineThread *thread = memory_zeroed(&engine->merger.memory, 1, sizeof *thread);
    thread->next = engine->threads;
    engine->threads = thread;
    thread->intake.longest_range = UINT64_MAX;
    cache_init(&thread->cache, &engine->merger, work->sibling ? &work->sibling->cache : NULL,
               work->parent ? &work->parent->cache : NULL);
    if (work->parent)
        scopes_inherit(&thread->intake.scopes, &engine->merger.memory,
                       &work->parent->intake.scopes);
    if (engine->sampler)
        sampler_start(engine->sampler, &thread->sampled,
                      work->sibling ? work->sibling->sampled : NULL,
                      work->parent ? work->parent->sampled : NULL);
}

EngineThread *engine_start_process(Engine *engine)
{
    return settle(engine, start, (Work){0}) ? engine->threads : NULL;
}

EngineThread *engine_start_thread(Engine *engine, EngineThread *sibling)
{
    return settle(engine, start, (Work){.sibling = sibling}) ? engine->threads : NULL;
}

EngineThread *engine_fork(Engine *engine, const EngineThread *parent)
{
    return settle(engine, start, (Work){.parent = parent}) ? engine->threads : NULL;
}

/* Sees to it that a chunk of that thread is open, and has room. */
static void need_chunk(Engine *engine, EngineThread *thread)
{
    if (engine->outlet.chunk && engine->feeder == thread &&
        !chunk_is_full(engine->outlet.chunk, engine->config.geometry))
        return;
    close_chunk(engine);
    const bool gives_steps = !engine->stepper || engine->stepper == thread;
    engine->feeder = thread;
    engine->outlet.chunk =
        pipeline_open(engine->pipeline, thread, gives_steps ? engine->steps_left : 0);
    if (!engine->outlet.chunk)
        memory_give_up(&engine->memory);
}

static size_t sample_some(Engine *engine, EngineThread *thread, const Event *events, size_t count)
{
    Outlet *outlet = &engine->outlet;
    Chunk *batch = &engine->batch;
    batch->access_count = batch->aside_count = 0;
    outlet->chunk = batch;
    outlet->next = batch->accesses;
    outlet->room = SAMPLER_BATCH;
    const size_t taken = intake_take(&thread->intake, outlet, events, count);
    outlet->chunk = NULL;
    sampler_take(engine->sampler, thread->sampled, batch);
    return taken;
}

static size_t feed_some(Engine *engine, EngineThread *thread, const Event *events, size_t count)
{
    need_chunk(engine, thread);
    engine->outlet.next = pipeline_room(engine->pipeline, &engine->outlet.room);
    const size_t taken = intake_take(&thread->intake, &engine->outlet, events, count);
    pipeline_commit(engine->pipeline);
    return taken;
}

static size_t feed_events(Engine *engine, EngineThread *thread, const Event *events, size_t count)
{
    Outlet *outlet = &engine->outlet;
    size_t taken = 0;
    outlet->is_paused = false;
    while ((taken < count || intake_is_midway(&thread->intake)) && !outlet->is_paused)
        taken += (engine->sampler ? sample_some : feed_some)(engine, thread, events + taken,
                                                             count - taken);
    return taken;
}

static void feed(Engine *engine, const Work *work)
{
    *work->taken = feed_events(engine, work->thread, work->events, work->count);
}

static void feed_loop(Engine *engine, const Work *work)
{
    enum { SPELLED = 256 };
    const EventLoop loop = work->loop;
    const bool is_whole = intake_accepts_whole(&work->thread->intake, &engine->config, loop);
    Walk walks[EVENT_MAX_WALKS];
    Event events[SPELLED];
    if (is_whole && engine->sampler) {
        sampler_take_loop(engine->sampler, work->thread->sampled, loop);
        return;
    }
    for (uint64_t done = 0, part = 0; done < loop.accesses; done += part) {
        if (is_whole)
            need_chunk(engine, work->thread);
        const uint32_t room =
            is_whole ? chunk_capacity(engine->config.geometry) - engine->outlet.chunk->access_count
                     : SPELLED;
        part = loop.accesses - done < room ? loop.accesses - done : room;
        walks_skip(walks, loop.walks, loop.walk_count, done);
        if (is_whole) {
            pipeline_add_loop(engine->pipeline, (EventLoop){walks, loop.walk_count, part});
        } else {
            walks_spell_out(events, walks, loop.walk_count, (uint32_t)part);
            feed_events(engine, work->thread, events, part);
        }
    }
}

static void take_in(Engine *engine, void (*task)(Engine *, const Work *), Work work)
{
    engine->has_failed = engine->has_failed || !succeeds(engine, engine->outlet.memory, task, work);
    if (engine->has_failed)
        engine->outlet.chunk = NULL;
}

size_t engine_feed(Engine *engine, EngineThread *thread, const Event *events, size_t count)
{
    size_t taken = count;
    take_in(engine, feed,
            (Work){.thread = thread, .events = events, .count = count, .taken = &taken});
    return taken;
}

void engine_feed_loop(Engine *engine, EngineThread *thread, EventLoop loop)
{
    if (thread && loop.accesses > 0 && intake_is_open(&thread->intake, &engine->config))
        take_in(engine, feed_loop, (Work){.thread = thread, .loop = loop});
}

void engine_flush(Engine *engine)
{
    settle(engine, NULL, (Work){0});
}

bool engine_takes_chunks(Engine *engine)
{
    close_chunk(engine);
    return engine->steps_left == 0;
}

void engine_feed_chunk(Engine *engine, EngineThread *thread, const Chunk *chunk)
{
    settle(engine, merge, (Work){.thread = thread, .chunk = chunk});
    engine->accesses += chunk->access_count;
}

static void begin_stretch(Engine *engine, const Work *work)
{
    close_chunk(engine);
    need_chunk(engine, work->thread);
    engine->outlet.chunk->stretch = work->stretch;
}

void engine_begin_stretch(Engine *engine, EngineThread *thread, bool is_warm_up)
{
    take_in(engine, begin_stretch,
            (Work){.thread = thread, .stretch = is_warm_up ? STRETCH_WARM_UP : STRETCH_NEXT});
}

static void count_cases(Engine *engine, const Work *work)
{
    (void)work;
    cases_flush(&engine->merger.cases, &engine->merger.memory, &engine->merger.locality);
}

const Counts *engine_count(Engine *engine)
{
    return settle(engine, count_cases, (Work){0}) ? engine->merger.locality.references : NULL;
}

void engine_limit_ranges(EngineThread *thread, uint64_t size)
{
    if (thread)
        thread->intake.longest_range = size;
}

void engine_enter_region(Engine *engine, EngineThread *thread)
{
    if (!thread)
        return;
    bool is_watched = false;
    for (const EngineThread *other = engine->threads; other; other = other->next)
        is_watched |= other != thread && other->cache.space == thread->cache.space &&
                      scopes_are_watched_outside_regions(&other->intake.scopes);
    scopes_mark_region(&thread->intake.scopes, is_watched);
}

static void end(Engine *engine, const Work *work)
{
    merge_end(&engine->merger, &work->thread->cache);
}

static void free_thread(Engine *engine, EngineThread *thread)
{
    EngineThread **link = &engine->threads;
    while (*link != thread)
        link = &(*link)->next;
    *link = thread->next;
    engine->steps_left = thread == engine->stepper ? 0 : engine->steps_left;
    engine->stepper = thread == engine->stepper ? NULL : engine->stepper;
    sampler_end(engine->sampler, thread->sampled);
    cache_clear(&thread->cache);
    scopes_clear(&thread->intake.scopes);
    free(thread);
}

void engine_end_thread(Engine *engine, EngineThread *thread)
{
    if (!thread)
        return;
    settle(engine, end, (Work){.thread = thread});
    free_thread(engine, thread);
}

bool engine_has_failed(const Engine *engine)
{
    return engine->has_failed;
}

uint64_t engine_progress(const Engine *engine)
{
    if (engine->sampler)
        return sampler_progress(engine->sampler);
    return engine->accesses + (engine->outlet.chunk ? engine->outlet.chunk->access_count : 0);
}

static void finish(Engine *engine, const Work *work)
{
    timeline_finish(&engine->merger.locality.timeline);
    *work->results = engine->sampler ? sampler_finish(engine->sampler, &engine->estimate)
                                     : &engine->merger.locality;
}

const Locality *engine_finish(Engine *engine)
{
    const Locality *results = NULL;
    while (engine->threads)
        engine_end_thread(engine, engine->threads);
    return settle(engine, finish, (Work){.results = &results}) ? results : NULL;
}

Ignored engine_ignored(const Engine *engine)
{
    return (Ignored){engine->outlet.invalid_events, engine->outlet.unnamed_events};
}

void engine_free(Engine *engine)
{
    if (!engine)
        return;
    pipeline_free(engine->pipeline);
    while (engine->threads)
        free_thread(engine, engine->threads);
    sampler_free(engine->sampler);
    chunk_clear(&engine->batch);
    locality_clear(&engine->estimate);
    merger_clear(&engine->merger);
    free(engine);
}
