/* A ring of chunks, and the threads that work on it. */
#include "engine/pipeline.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* The merge keeps up with no more than this. */
    MAX_HELPERS = 15,
    MAX_SLOTS = 2 * MAX_HELPERS + 2,
    /* The accesses that the caller digests at a time stay in its nearest cache. */
    BATCH = 512,
};

typedef enum { SLOT_STORED, SLOT_DIGESTING, SLOT_DIGESTED } SlotState;

typedef struct {
    Chunk chunk;
    void *owner;
    SlotState state;
} Slot;

typedef struct {
    Pipeline *pipeline;
    Digester *digester;
    pthread_t thread;
} Helper;

struct Pipeline {
    EngineConfig config;
    Deliver *deliver;
    void *context;

    /* The caller's own: */
    Digester *digester;
    bool is_storing;    /* the open chunk's accesses */
    uint32_t committed; /* of those */
    Helper helpers[MAX_HELPERS];
    uint32_t wanted_helpers;

    pthread_mutex_t lock;
    pthread_cond_t has_work, has_progress;
    Slot slots[MAX_SLOTS];
    uint32_t slot_count;
    uint64_t delivered, closed; /* numbers of chunks */
    uint32_t helper_count;
    uint32_t undigested; /* closed chunks */
    bool is_delivering, has_failed, is_ending;
};

static Slot *slot_of(Pipeline *pipeline, uint64_t number)
{
    return &pipeline->slots[number % pipeline->slot_count];
}

/* These two are called with the lock, which they let go while they work. They return false if they
 * find nothing to do. */
static bool deliver_next(Pipeline *pipeline)
{
    const Slot *slot = slot_of(pipeline, pipeline->delivered);
    if (pipeline->is_delivering || pipeline->delivered == pipeline->closed ||
        slot->state != SLOT_DIGESTED)
        return false;
    const bool had_failed = pipeline->has_failed;
    pipeline->is_delivering = true;
    pthread_mutex_unlock(&pipeline->lock);
    const bool fails =
        had_failed || !pipeline->deliver(pipeline->context, slot->owner, &slot->chunk);
    pthread_mutex_lock(&pipeline->lock);
    pipeline->has_failed |= fails;
    pipeline->is_delivering = false;
    pipeline->delivered++;
    return true;
}

static bool digest_next(Pipeline *pipeline, Digester *digester)
{
    uint64_t number = pipeline->delivered;
    while (number < pipeline->closed && slot_of(pipeline, number)->state != SLOT_STORED)
        number++;
    if (number == pipeline->closed)
        return false;
    Slot *slot = slot_of(pipeline, number);
    slot->state = SLOT_DIGESTING;
    pthread_mutex_unlock(&pipeline->lock);
    digest_stored(digester, &slot->chunk);
    pthread_mutex_lock(&pipeline->lock);
    slot->state = SLOT_DIGESTED;
    pipeline->undigested--;
    return true;
}

static void *help(void *data)
{
    const Helper *helper = data;
    Pipeline *pipeline = helper->pipeline;
    pthread_mutex_lock(&pipeline->lock);
    while (!pipeline->is_ending) {
        if (deliver_next(pipeline) || digest_next(pipeline, helper->digester))
            pthread_cond_signal(&pipeline->has_progress);
        else
            pthread_cond_wait(&pipeline->has_work, &pipeline->lock);
    }
    pthread_mutex_unlock(&pipeline->lock);
    return NULL;
}

/* Signals stay with the caller. If a helper cannot start, the others do its work. */
static void start_helpers(Pipeline *pipeline)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (pipeline->helper_count < pipeline->wanted_helpers) {
        Helper *helper = &pipeline->helpers[pipeline->helper_count];
        *helper = (Helper){.pipeline = pipeline, .digester = digester_new(&pipeline->config)};
        if (!helper->digester || pthread_create(&helper->thread, NULL, help, helper) != 0) {
            digester_free(helper->digester);
            break;
        }
        pipeline->helper_count++;
    }
    pipeline->wanted_helpers = 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

Pipeline *pipeline_new(const EngineConfig *config, Deliver *deliver, void *context)
{
    Pipeline *pipeline = malloc(sizeof *pipeline);
    if (!pipeline)
        return NULL;
    const uint32_t helpers = config->jobs > MAX_HELPERS ? MAX_HELPERS
                             : config->jobs > 0         ? config->jobs - 1
                                                        : 0;
    *pipeline = (Pipeline){.config = *config,
                           .deliver = deliver,
                           .context = context,
                           .digester = digester_new(config),
                           .wanted_helpers = helpers,
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .has_work = PTHREAD_COND_INITIALIZER,
                           .has_progress = PTHREAD_COND_INITIALIZER,
                           .slot_count = helpers > 0 ? 2 * helpers + 2 : 1};
    if (pipeline->digester)
        return pipeline;
    free(pipeline);
    return NULL;
}

void pipeline_free(Pipeline *pipeline)
{
    if (!pipeline)
        return;
    pthread_mutex_lock(&pipeline->lock);
    pipeline->is_ending = true;
    pthread_cond_broadcast(&pipeline->has_work);
    pthread_mutex_unlock(&pipeline->lock);
    for (uint32_t i = 0; i < pipeline->helper_count; i++) {
        pthread_join(pipeline->helpers[i].thread, NULL);
        digester_free(pipeline->helpers[i].digester);
    }
    for (uint32_t i = 0; i < pipeline->slot_count; i++)
        chunk_clear(&pipeline->slots[i].chunk);
    digester_free(pipeline->digester);
    free(pipeline);
}

/* The caller lends a hand, with the lock, until so few chunks are left. */
static void work_down_to(Pipeline *pipeline, uint64_t left)
{
    while (pipeline->closed - pipeline->delivered > left) {
        if (digest_next(pipeline, pipeline->digester) || deliver_next(pipeline))
            pthread_cond_signal(&pipeline->has_work);
        else
            pthread_cond_wait(&pipeline->has_progress, &pipeline->lock);
    }
}

Chunk *pipeline_open(Pipeline *pipeline, void *owner, uint32_t step_count)
{
    pthread_mutex_lock(&pipeline->lock);
    work_down_to(pipeline, pipeline->slot_count - 1);
    Slot *slot = slot_of(pipeline, pipeline->closed);
    /* What waits to be delivered keeps one helper busy. */
    const uint64_t digested = pipeline->closed - pipeline->delivered - pipeline->undigested;
    pipeline->is_storing = pipeline->undigested + (digested > 1) < pipeline->helper_count;
    if (!slot->chunk.accesses && !chunk_init(&slot->chunk, pipeline->config.geometry))
        pipeline->has_failed = true;
    const bool has_failed = pipeline->has_failed;
    pthread_mutex_unlock(&pipeline->lock);
    if (has_failed)
        return NULL;
    slot->owner = owner;
    slot->chunk.access_count = slot->chunk.aside_count = pipeline->committed = 0;
    slot->chunk.loop_count = slot->chunk.walk_count = 0;
    slot->chunk.stretch = STRETCH_NONE;
    slot->chunk.step_count = step_count;
    if (!pipeline->is_storing)
        digest_begin(pipeline->digester, &slot->chunk);
    return &slot->chunk;
}

Access *pipeline_room(Pipeline *pipeline, uint32_t *room)
{
    const Chunk *chunk = &slot_of(pipeline, pipeline->closed)->chunk;
    *room = chunk_capacity(pipeline->config.geometry) - chunk->access_count;
    if (pipeline->is_storing)
        return chunk->accesses + chunk->access_count;
    *room = *room < BATCH ? *room : BATCH;
    return chunk->accesses;
}

void pipeline_commit(Pipeline *pipeline)
{
    const Chunk *chunk = &slot_of(pipeline, pipeline->closed)->chunk;
    if (!pipeline->is_storing)
        digest_add(pipeline->digester, chunk->accesses, chunk->access_count - pipeline->committed);
    pipeline->committed = chunk->access_count;
}

void pipeline_add_loop(Pipeline *pipeline, EventLoop loop)
{
    Chunk *chunk = &slot_of(pipeline, pipeline->closed)->chunk;
    if (pipeline->is_storing) {
        chunk->loops[chunk->loop_count++] = (ChunkLoop){
            chunk->access_count, (uint32_t)loop.accesses, chunk->walk_count, loop.walk_count};
        memcpy(&chunk->walks[chunk->walk_count], loop.walks, loop.walk_count * sizeof *loop.walks);
    } else {
        digest_add_loop(pipeline->digester, loop);
    }
    chunk->walk_count += loop.walk_count;
    chunk->access_count += (uint32_t)loop.accesses;
    pipeline->committed = chunk->access_count;
}

void pipeline_close(Pipeline *pipeline)
{
    Slot *slot = slot_of(pipeline, pipeline->closed);
    const bool is_full = chunk_is_full(&slot->chunk, pipeline->config.geometry);
    if (!pipeline->is_storing)
        digest_end(pipeline->digester);
    pthread_mutex_lock(&pipeline->lock);
    if (is_full && pipeline->wanted_helpers > 0)
        start_helpers(pipeline);
    slot->state = pipeline->is_storing ? SLOT_STORED : SLOT_DIGESTED;
    pipeline->undigested += pipeline->is_storing;
    pipeline->closed++;
    if (pipeline->helper_count == 0) {
        work_down_to(pipeline, 0);
        /* Alone, it needs only one slot. */
        pipeline->closed = pipeline->delivered = 0;
    }
    pthread_mutex_unlock(&pipeline->lock);
    pthread_cond_signal(&pipeline->has_work);
}

bool pipeline_drain(Pipeline *pipeline)
{
    pthread_mutex_lock(&pipeline->lock);
    work_down_to(pipeline, 0);
    const bool has_failed = pipeline->has_failed;
    pthread_mutex_unlock(&pipeline->lock);
    return !has_failed;
}
