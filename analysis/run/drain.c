/* Serves the channels of channel.h. Every index and count that is read from them is checked. */
#include "run/drain.h"

#include "debuginfo/failure.h"
#include "run/silence.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

enum {
    IDLE_MILLISECONDS = 5,
    /* How long a channel waits for the child of a fork, which may have failed. */
    FORK_MICROSECONDS = 2000000,
};

/* reuseview's own record of an open channel. */
typedef struct Reader Reader;
struct Reader {
    Channel *channel; /* NULL while it is closed */
    EngineThread *thread;
    Reader *aside;
    Reader *host; /* that this is the aside of; it owns the thread */
    uint64_t tail;
    uint32_t process;
    int64_t opened_at;
    uint64_t longest_range;
    Silences silences;
};

/* Keeps the data objects of a process whose threads have all ended, for those still to record. */
typedef struct {
    uint32_t process;
    pid_t pid;
    EngineThread *thread;
} Heir;

struct Drain {
    Engine *engine;
    Images *images;
    GArray *id_places; /* by image: where its ids are in the shared memory */
    uint32_t ids_used;
    GArray *heirs;
    int file;
    Shared *shared;
    uint32_t reader_count;
    Reader readers[SHARED_CHANNELS];
    DrainSummary summary;
};

Drain *drain_new(Engine *engine, Images *images, bool has_function, GError **error)
{
    const int file = memfd_create(SHARED_NAME, MFD_CLOEXEC | MFD_ALLOW_SEALING);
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
    drain->images = images;
    drain->id_places = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    drain->heirs = g_array_new(FALSE, FALSE, sizeof(Heir));
    drain->file = file;
    /* The runtime looks for this name, whatever the executable is called. */
    prctl(PR_SET_NAME, SHARED_NAME);
    drain->shared = memory;
    drain->shared->magic = SHARED_MAGIC;
    drain->shared->has_function = has_function;
    return drain;
}

void drain_free(Drain *drain)
{
    if (!drain)
        return;
    munmap(drain->shared, sizeof(Shared));
    close(drain->file);
    g_array_unref(drain->id_places);
    g_array_unref(drain->heirs);
    g_free(drain);
}

static void update_longest_range(Reader *reader, const Channel *channel)
{
    const uint64_t word = atomic_load(&channel->longest_range);
    if (word == range_word(range_of_word(word)))
        reader->longest_range = MAX(reader->longest_range, range_of_word(word));
    engine_limit_ranges(reader->thread, MAX(reader->longest_range, CHANNEL_PLAIN_RANGE));
}

/* For a silence at the reader's tail. */
static void feed_silence(Drain *drain, Reader *reader, uint64_t word, bool is_over)
{
    drain->summary.is_damaged |= !silence_feed(&reader->silences, drain->engine, reader->thread,
                                               reader->channel, reader->tail, word, is_over);
}

/* Feeds the engine the channel's events up to `head`. */
static void consume(Drain *drain, Reader *reader, uint64_t head)
{
    Channel *channel = reader->channel;
    if (head - reader->tail > CHANNEL_RING_EVENTS) {
        drain->summary.is_damaged = true;
        reader->tail = head;
    }
    update_longest_range(reader, channel);
    do {
        const uint64_t block_left = CHANNEL_BLOCK_EVENTS - reader->tail % CHANNEL_BLOCK_EVENTS;
        const uint64_t count = MIN(head - reader->tail, block_left);
        const Event *events = &channel->ring[reader->tail % CHANNEL_RING_EVENTS];
        const size_t taken = engine_feed(drain->engine, reader->thread, events, count);
        reader->tail += taken;
        if (taken < count) {
            feed_silence(drain, reader, events[taken].tag, true);
            if (++reader->tail != head && taken + 1 < count)
                continue;
        }
        atomic_store(&channel->tail, (uint32_t)reader->tail - SILENCE_LOOK_BACK);
        /* A writer is woken when it has a good stretch to fill, and we still have one to read. */
        if (head - reader->tail <= CHANNEL_RING_EVENTS / 2 &&
            atomic_exchange(&channel->is_waiting, 0))
            futex_wake(&channel->tail);
    } while (reader->tail != head);
}

/* Feeds the handlers' events, each after those of the thread that came before it. */
static void read_aside(Drain *drain, Reader *aside)
{
    const uint64_t head = atomic_load(&aside->channel->head);
    for (uint64_t at = aside->tail; head - at - 1 < CHANNEL_RING_EVENTS; at++) {
        const Event event = aside->channel->ring[at % CHANNEL_RING_EVENTS];
        if (event_kind(event) != EVENT_INTERRUPTION)
            continue;
        consume(drain, aside, at);
        consume(drain, aside->host, event.address);
        feed_silence(drain, aside->host, event.tag, false);
        aside->tail++;
    }
    consume(drain, aside, head);
}

/* Feeds the engine what a thread has written by now. */
static void read_channel(Drain *drain, uint32_t index)
{
    Reader *reader =
        drain->readers[index].host ? drain->readers[index].host : &drain->readers[index];
    const uint64_t head = atomic_load(&reader->channel->head);
    const uint64_t tail = reader->tail;
    if (reader->aside)
        read_aside(drain, reader->aside);
    /* A later interruption may have taken the reader past that head. */
    if (reader->tail - tail <= head - tail)
        consume(drain, reader, head);
}

static void read_all_channels(Drain *drain)
{
    for (uint32_t i = 0; i < drain->reader_count; i++)
        if (drain->readers[i].channel)
            read_channel(drain, i);
}

/* Another thread of that process, or NULL. */
static EngineThread *find_sibling(const Drain *drain, uint32_t index, uint32_t process)
{
    for (uint32_t i = 0; i < drain->reader_count; i++)
        if (i != index && drain->readers[i].channel && !drain->readers[i].host &&
            drain->readers[i].process == process)
            return drain->readers[i].thread;
    return NULL;
}

static void free_channel(Reader *reader)
{
    Channel *channel = reader->channel;
    *reader = (Reader){0};
    memset(&channel->life, 0, sizeof channel->life);
    atomic_store(&channel->head, 0);
    atomic_store(&channel->silence, 0);
    atomic_store(&channel->tail, 0);
    atomic_store(&channel->pid, 0);
    atomic_store(&channel->longest_range, 0);
    atomic_store(&channel->question, QUESTION_NONE);
    atomic_store(&channel->state, CHANNEL_FREE);
}

/* A thread may end, or be ended, in the middle of a silent loop. */
static void read_last_silence(Drain *drain, Reader *reader)
{
    if (reader && atomic_load(&reader->channel->head) == reader->tail)
        feed_silence(drain, reader, atomic_load(&reader->channel->silence), false);
}

static void close_channel(Drain *drain, uint32_t index)
{
    Reader *reader = &drain->readers[index];
    read_last_silence(drain, reader);
    read_last_silence(drain, reader->aside);
    if (!find_sibling(drain, index, reader->process)) {
        const Heir heir = {reader->process, atomic_load(&reader->channel->pid),
                           engine_start_thread(drain->engine, reader->thread)};
        g_array_append_val(drain->heirs, heir);
    }
    engine_end_thread(drain->engine, reader->thread);
    if (reader->aside)
        free_channel(reader->aside);
    free_channel(reader);
}

/* The heir of that process, or NULL. Those of processes that have ended are dropped. */
static EngineThread *take_heir(Drain *drain, uint32_t process)
{
    EngineThread *thread = NULL;
    for (uint32_t i = drain->heirs->len; i-- > 0;) {
        const Heir heir = g_array_index(drain->heirs, Heir, i);
        if (heir.process == process && !thread)
            thread = heir.thread;
        else if (heir.pid <= 0 || getpgid(heir.pid) < 0)
            engine_end_thread(drain->engine, heir.thread);
        else
            continue;
        g_array_remove_index_fast(drain->heirs, i);
    }
    return thread;
}

static EngineThread *start_thread(Drain *drain, uint32_t index, uint32_t process)
{
    const uint32_t parent = (uint32_t)drain->shared->channels[index].parent;
    EngineThread *heir = take_heir(drain, process);
    if (heir)
        return heir;
    if (parent < SHARED_CHANNELS && drain->readers[parent].channel)
        return engine_fork(drain->engine, drain->readers[parent].thread);
    EngineThread *sibling = find_sibling(drain, index, process);
    return sibling ? engine_start_thread(drain->engine, sibling)
                   : engine_start_process(drain->engine);
}

/* All that happened before the request is read first, so the new thread finds its data objects,
 * and a forked process its parent's state. */
static void open_channel(Drain *drain, uint32_t index)
{
    read_all_channels(drain);
    Channel *channel = &drain->shared->channels[index];
    const uint32_t process = channel->process;
    const uint32_t parent = (uint32_t)channel->parent;
    Reader *host = channel->is_aside && parent < SHARED_CHANNELS ? &drain->readers[parent] : NULL;
    if (host && host->channel && !host->host && !host->aside) {
        host->aside = &drain->readers[index];
        *host->aside = (Reader){.channel = channel, .thread = host->thread, .host = host};
        return;
    }
    drain->readers[index] = (Reader){.channel = channel,
                                     .thread = start_thread(drain, index, process),
                                     .process = process,
                                     .opened_at = g_get_monotonic_time()};
    drain->summary.threads++;
}

/* Puts the image's ids in the shared memory. Returns false if there is no room. */
static bool publish_ids(Drain *drain, const LoadedImage *image, uint64_t *place)
{
    if (image->number == drain->id_places->len) {
        g_array_append_val(drain->id_places, drain->ids_used);
        drain->ids_used = MIN(drain->ids_used + image->ids->len, SHARED_IDS);
    }
    *place = g_array_index(drain->id_places, uint32_t, image->number);
    if (image->ids->len > SHARED_IDS - *place)
        return false;
    for (uint32_t i = 0; i < image->ids->len; i++)
        drain->shared->ids[*place + i] = g_array_index(image->ids, uint32_t, i);
    return true;
}

static uint32_t add_image(Drain *drain, uint32_t index, Query *query)
{
    g_autofree char *path = g_strndup(drain->shared->channels[index].path, PATH_MAX);
    const LoadedImage *image = images_load(drain->images, path, query->size);
    const uint64_t bias = query->address;
    if (!image || !publish_ids(drain, image, &query->address))
        return ANSWER_NONE;
    for (uint32_t i = 0; i < image->globals->len; i++) {
        Event global = g_array_index(image->globals, Event, i);
        global.address += bias;
        engine_feed(drain->engine, drain->readers[index].thread, &global, 1);
    }
    return image->number;
}

/* The channel has been read to its end. */
static void answer(Drain *drain, uint32_t index, uint32_t question)
{
    Channel *channel = &drain->shared->channels[index];
    Reader *reader = &drain->readers[index];
    Query query = channel->query;
    query.answer = 0;
    switch (question) {
    case QUESTION_IMAGE:
        read_all_channels(drain);
        query.answer = add_image(drain, index, &query);
        break;
    case QUESTION_SITE:
        query.answer = images_identify_site(drain->images, query.image, query.address, query.size);
        break;
    case QUESTION_REWIND:
        reader->tail = query.address;
        atomic_store(&channel->head, reader->tail);
        atomic_store(&channel->tail, (uint32_t)reader->tail);
        break;
    case QUESTION_REGION:
        read_all_channels(drain);
        engine_enter_region(drain->engine, reader->thread);
        break;
    case QUESTION_SILENCE:
        read_last_silence(drain, reader);
        break;
    default:
        drain->summary.is_damaged = true;
    }
    channel->query = query;
    atomic_store(&channel->question, QUESTION_NONE);
    futex_wake(&channel->question);
}

static void serve_channel(Drain *drain, uint32_t index)
{
    Channel *channel = &drain->shared->channels[index];
    const uint32_t state = atomic_load(&channel->state);
    if (state == CHANNEL_REQUESTED) {
        if (!drain->readers[index].channel)
            open_channel(drain, index);
        atomic_store(&channel->state, CHANNEL_OPEN);
        futex_wake(&channel->state);
    }
    if (!drain->readers[index].channel) {
        /* Its thread, if there is one, must not wait for a reader. */
        if (state == CHANNEL_OPEN)
            atomic_store(&channel->state, CHANNEL_CLAIMED);
        return;
    }
    const bool has_ended = !drain->readers[index].host && life_has_ended(&channel->life);
    const uint32_t question = atomic_load(&channel->question);
    read_channel(drain, index);
    if (has_ended)
        close_channel(drain, index);
    else if (question != QUESTION_NONE)
        answer(drain, index, question);
}

static void serve_all(Drain *drain)
{
    const uint32_t used = atomic_load(&drain->shared->channels_used);
    /* A count that was overwritten could hide a channel. */
    if (used < drain->reader_count) {
        drain->summary.is_damaged = true;
        atomic_store(&drain->shared->channels_used, SHARED_CHANNELS);
    }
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
    return drain->readers[index].channel && pid > 0 && !life_has_ended(&channel->life) ? pid : 0;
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
        const bool awaits_fork = reader->channel && !reader->host &&
                                 drain->shared->channels[i].parent != CHANNEL_NO_PARENT &&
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
    for (uint32_t i = 0; i < drain->reader_count; i++)
        read_last_silence(drain, drain->readers[i].channel ? &drain->readers[i] : NULL);
    drain->summary.is_damaged |=
        drain->shared->magic != SHARED_MAGIC || atomic_load(&drain->shared->is_damaged);
    drain->summary.unrecorded_threads = atomic_load(&drain->shared->unrecorded_threads);
    drain->summary.fault_pid = atomic_load(&drain->shared->fault_pid);
    drain->summary.fault_signal = atomic_load(&drain->shared->fault_signal);
    drain->summary.fault_image = atomic_load(&drain->shared->fault_image);
    drain->summary.fault_address = atomic_load(&drain->shared->fault_address);
    return drain->summary;
}
