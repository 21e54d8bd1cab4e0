/* Serves the channels of channel.h. Every index and count that is read from them is checked. */
#include "run/drain.h"

#include "debuginfo/failure.h"
#include "run/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum {
    IDLE_MILLISECONDS = 5,
    /* How long a channel waits for the child of a fork, which may have failed. */
    FORK_MICROSECONDS = 2000000,
};

/* reuseview's own record of an open channel. */
typedef struct {
    bool is_open;
    EngineThread *thread;
    uint64_t tail;
    uint32_t process;
    int64_t opened_at;
} Reader;

struct Drain {
    Engine *engine;
    const GArray *globals;
    int file;
    char *path;
    Shared *shared;
    uint32_t reader_count;
    Reader readers[SHARED_CHANNELS];
    DrainSummary summary;
};

Drain *drain_new(Engine *engine, const GArray *globals, GError **error)
{
    const int file = memfd_create("reuseview", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    void *memory = MAP_FAILED;
    if (file >= 0 && ftruncate(file, sizeof(Shared)) == 0 &&
        fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK) == 0)
        memory = mmap(NULL, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (memory == MAP_FAILED) {
        (void)FAIL(error, "cannot map %zu MiB of shared memory: %s; check ulimit -v and -f",
                   sizeof(Shared) >> 20, g_strerror(errno));
        if (file >= 0)
            close(file);
        return NULL;
    }
    Drain *drain = g_new0(Drain, 1);
    drain->engine = engine;
    drain->globals = globals;
    drain->file = file;
    /* A path, unlike a descriptor, survives a program that closes all its files. */
    drain->path = g_strdup_printf("/proc/%d/fd/%d", getpid(), file);
    drain->shared = memory;
    drain->shared->magic = SHARED_MAGIC;
    return drain;
}

void drain_free(Drain *drain)
{
    if (!drain)
        return;
    munmap(drain->shared, sizeof(Shared));
    close(drain->file);
    g_free(drain->path);
    g_free(drain);
}

const char *drain_path(const Drain *drain)
{
    return drain->path;
}

/* Feeds the engine what the channel holds now. */
static void read_channel(Drain *drain, uint32_t index)
{
    Reader *reader = &drain->readers[index];
    Channel *channel = &drain->shared->channels[index];
    const uint64_t head = atomic_load_explicit(&channel->head, memory_order_acquire);
    if (head - reader->tail > CHANNEL_RING_EVENTS) {
        drain->summary.is_damaged = true;
        reader->tail = head;
    }
    do {
        const uint64_t block_left = CHANNEL_BLOCK_EVENTS - reader->tail % CHANNEL_BLOCK_EVENTS;
        const uint64_t count = MIN(head - reader->tail, block_left);
        engine_feed(drain->engine, reader->thread,
                    &channel->ring[reader->tail % CHANNEL_RING_EVENTS], count);
        reader->tail += count;
        atomic_store(&channel->tail, (uint32_t)reader->tail);
        /* A writer is woken when it has a good stretch to fill, and we still have one to read. */
        if (head - reader->tail <= CHANNEL_RING_EVENTS / 2 &&
            atomic_exchange(&channel->is_waiting, 0))
            futex_wake(&channel->tail);
    } while (reader->tail != head);
}

static void close_channel(Drain *drain, uint32_t index)
{
    Channel *channel = &drain->shared->channels[index];
    engine_end_thread(drain->engine, drain->readers[index].thread);
    drain->readers[index] = (Reader){0};
    memset(&channel->life, 0, sizeof channel->life);
    atomic_store(&channel->head, 0);
    atomic_store(&channel->tail, 0);
    atomic_store(&channel->pid, 0);
    atomic_store(&channel->state, CHANNEL_FREE);
}

static bool has_sibling(const Drain *drain, uint32_t index, uint32_t process, uint32_t *sibling)
{
    for (*sibling = 0; *sibling < drain->reader_count; ++*sibling)
        if (*sibling != index && drain->readers[*sibling].is_open &&
            drain->readers[*sibling].process == process)
            return true;
    return false;
}

static EngineThread *start_thread(Drain *drain, uint32_t index, uint32_t process)
{
    const Channel *channel = &drain->shared->channels[index];
    const uint32_t parent = (uint32_t)channel->parent;
    uint32_t sibling = 0;
    if (parent < SHARED_CHANNELS && drain->readers[parent].is_open)
        return engine_fork(drain->engine, drain->readers[parent].thread);
    if (has_sibling(drain, index, process, &sibling))
        return engine_start_thread(drain->engine, drain->readers[sibling].thread);
    EngineThread *thread = engine_start_process(drain->engine);
    for (uint32_t i = 0; i < drain->globals->len; i++) {
        Event global = g_array_index(drain->globals, Event, i);
        global.address += channel->load_bias;
        engine_feed(drain->engine, thread, &global, 1);
    }
    return thread;
}

/* All that happened before the request is read first, so the new thread finds its data objects,
 * and a forked process its parent's state. */
static void open_channel(Drain *drain, uint32_t index)
{
    for (uint32_t i = 0; i < drain->reader_count; i++)
        if (drain->readers[i].is_open)
            read_channel(drain, i);
    Channel *channel = &drain->shared->channels[index];
    const uint32_t process = channel->process;
    drain->readers[index] = (Reader){.is_open = true,
                                     .thread = start_thread(drain, index, process),
                                     .process = process,
                                     .opened_at = g_get_monotonic_time()};
    drain->summary.threads++;
}

static void serve_channel(Drain *drain, uint32_t index)
{
    Channel *channel = &drain->shared->channels[index];
    const uint32_t state = atomic_load(&channel->state);
    if (state == CHANNEL_REQUESTED) {
        if (!drain->readers[index].is_open)
            open_channel(drain, index);
        atomic_store(&channel->state, CHANNEL_OPEN);
        futex_wake(&channel->state);
    }
    if (!drain->readers[index].is_open)
        return;
    const bool has_ended = life_has_ended(&channel->life);
    read_channel(drain, index);
    if (has_ended)
        close_channel(drain, index);
}

static void serve_all(Drain *drain)
{
    const uint32_t used = atomic_load(&drain->shared->channels_used);
    drain->reader_count = MAX(drain->reader_count, MIN(used, SHARED_CHANNELS));
    for (uint32_t i = 0; i < drain->reader_count; i++)
        serve_channel(drain, i);
}

void drain_step(Drain *drain)
{
    Shared *shared = drain->shared;
    const uint32_t rings = atomic_load(&shared->doorbell);
    serve_all(drain);
    /* Chasing a slow writer event by event would only fight it for its cache lines. */
    if (atomic_load(&shared->doorbell) != rings)
        return;
    atomic_store(&shared->is_sleeping, 1);
    futex_sleep(&shared->doorbell, rings, IDLE_MILLISECONDS);
    atomic_store(&shared->is_sleeping, 0);
}

/* The writer of an open channel, or 0. */
static pid_t writer_of(const Drain *drain, uint32_t index)
{
    const Channel *channel = &drain->shared->channels[index];
    const pid_t pid = atomic_load(&channel->pid);
    return drain->readers[index].is_open && pid > 0 && !life_has_ended(&channel->life) ? pid : 0;
}

static bool is_descendant(pid_t pid)
{
    while (pid > 1) {
        g_autofree char *path = g_strdup_printf("/proc/%d/status", pid);
        g_autofree char *status = NULL;
        const char *parent =
            g_file_get_contents(path, &status, NULL, NULL) ? strstr(status, "\nPPid:") : NULL;
        pid = parent ? (pid_t)g_ascii_strtoll(parent + strlen("\nPPid:"), NULL, 10) : 0;
        if (pid == getpid())
            return true;
    }
    return false;
}

bool drain_has_writers(Drain *drain)
{
    for (uint32_t i = 0; i < drain->reader_count; i++) {
        const Reader *reader = &drain->readers[i];
        const bool awaits_fork = reader->is_open &&
                                 atomic_load(&drain->shared->channels[i].pid) == 0 &&
                                 g_get_monotonic_time() - reader->opened_at < FORK_MICROSECONDS;
        if (awaits_fork || is_descendant(writer_of(drain, i)))
            return true;
    }
    return false;
}

void drain_kill_writers(Drain *drain)
{
    for (uint32_t i = 0; i < drain->reader_count; i++) {
        const pid_t pid = writer_of(drain, i);
        if (is_descendant(pid))
            kill(pid, SIGKILL);
    }
}

DrainSummary drain_finish(Drain *drain)
{
    serve_all(drain);
    drain->summary.is_damaged |= drain->shared->magic != SHARED_MAGIC;
    drain->summary.unrecorded_threads = atomic_load(&drain->shared->unrecorded_threads);
    drain->summary.fault_pid = atomic_load(&drain->shared->fault_pid);
    drain->summary.fault_address = atomic_load(&drain->shared->fault_address);
    return drain->summary;
}
