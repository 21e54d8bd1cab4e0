/* The program's side of the shared memory: gives each thread and process a channel. */
#include "runtime/runtime.h"

#include <errno.h>
#include <string.h>

/* There are several unread channels, so that the threads of a lone program rarely share one. */
enum { PATIENCE_MILLISECONDS = 100, UNREAD_CHANNELS = 16 };

/* A thread starts at `unopened`, whose head stays 0, so its first probe calls reuseview_turn. */
static Channel unopened;
static Channel unread[UNREAD_CHANNELS];
_Thread_local Channel *reuseview_channel = &unopened;
static _Thread_local Channel *aside;
static _Thread_local Channel *channel_for_child;
static _Thread_local uint32_t process_of_child;

Shared *reuseview_shared;
bool reuseview_has_function;
static bool has_tried_to_connect;
static uint32_t process;

bool reuseview_is_connected(void)
{
    return reuseview_shared != NULL;
}

bool reuseview_is_read(const Channel *channel)
{
    return reuseview_shared && (uintptr_t)channel - (uintptr_t)reuseview_shared < sizeof(Shared);
}

static Channel *next_unread(void)
{
    static _Atomic uint32_t given;
    return &unread[atomic_fetch_add(&given, 1) % UNREAD_CHANNELS];
}

/* Whether waiting on the thread's own channel is still of use. If not, the thread lets go of it. */
static bool is_served(const Channel *channel)
{
    const bool is_intact = atomic_load(&channel->state) == CHANNEL_OPEN;
    if (is_intact && reuseview_reader_is_alive())
        return true;
    atomic_fetch_or(&reuseview_shared->is_damaged, !is_intact);
    reuseview_channel = next_unread();
    return false;
}

static void ring_doorbell(void)
{
    atomic_fetch_add(&reuseview_shared->doorbell, 1);
    if (atomic_load(&reuseview_shared->is_sleeping))
        futex_wake(&reuseview_shared->doorbell);
}

static Channel *claim_channel(Shared *shared)
{
    for (uint32_t index = 0; index < SHARED_CHANNELS; index++) {
        uint32_t state = CHANNEL_FREE;
        if (!atomic_compare_exchange_strong(&shared->channels[index].state, &state,
                                            CHANNEL_CLAIMED))
            continue;
        uint32_t used = atomic_load(&shared->channels_used);
        while (used <= index &&
               !atomic_compare_exchange_weak(&shared->channels_used, &used, index + 1))
            continue;
        return &shared->channels[index];
    }
    return NULL;
}

/* Returns a channel that reuseview has opened, or an unread one. */
static Channel *request_channel(uint32_t owner, int32_t parent, bool is_aside)
{
    Channel *channel = reuseview_shared ? claim_channel(reuseview_shared) : NULL;
    if (!channel && reuseview_shared && !is_aside)
        atomic_fetch_add(&reuseview_shared->unrecorded_threads, 1);
    if (!channel)
        return next_unread();
    channel->is_aside = is_aside;
    channel->process = owner;
    channel->parent = parent;
    atomic_store(&channel->state, CHANNEL_REQUESTED);
    ring_doorbell();
    while (atomic_load(&channel->state) == CHANNEL_REQUESTED) {
        if (!reuseview_reader_is_alive())
            return next_unread();
        futex_sleep(&channel->state, CHANNEL_REQUESTED, PATIENCE_MILLISECONDS);
    }
    return channel;
}

static void adopt_channel(Channel *channel)
{
    if (reuseview_is_read(channel)) {
        life_begin(&channel->life);
        atomic_store(&channel->pid, getpid());
    }
    reuseview_channel = channel;
}

sigset_t reuseview_block_signals(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    return before;
}

static void open_channel(void)
{
    const sigset_t mask = reuseview_block_signals();
    if (reuseview_channel == &unopened) {
        /* libc may call the program's own functions meanwhile. */
        reuseview_channel = unread;
        adopt_channel(request_channel(process, CHANNEL_NO_PARENT, false));
    }
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

static int32_t own_index(void)
{
    return reuseview_is_read(reuseview_channel)
               ? (int32_t)(reuseview_channel - reuseview_shared->channels)
               : CHANNEL_NO_PARENT;
}

Channel *reuseview_aside(void)
{
    if (!reuseview_is_read(reuseview_channel))
        return NULL;
    if (!aside) {
        const int saved_errno = errno;
        const sigset_t mask = reuseview_block_signals();
        aside = aside ? aside : request_channel(process, own_index(), true);
        pthread_sigmask(SIG_SETMASK, &mask, NULL);
        errno = saved_errno;
    }
    return aside != reuseview_channel && reuseview_is_read(aside) ? aside : NULL;
}

/* The child's channel is opened before the fork, while the parent's state is still the child's. */
static void before_fork(void)
{
    const int saved_errno = errno;
    open_channel();
    process_of_child = atomic_fetch_add(&reuseview_shared->processes, 1);
    channel_for_child = request_channel(process_of_child, own_index(), false);
    errno = saved_errno;
}

static void after_fork_in_child(void)
{
    const int saved_errno = errno;
    process = process_of_child;
    aside = NULL;
    adopt_channel(channel_for_child);
    errno = saved_errno;
}

void reuseview_connect(void)
{
    Shared *shared = has_tried_to_connect ? NULL : reuseview_map_shared();
    if (shared) {
        process = atomic_fetch_add(&shared->processes, 1);
        reuseview_has_function = shared->has_function != 0;
        pthread_atfork(before_fork, NULL, after_fork_in_child);
        reuseview_shared = shared;
        reuseview_watch_for_faults();
    }
    has_tried_to_connect = true;
}

static bool has_free_block(const Channel *channel, uint32_t tail)
{
    return (uint32_t)atomic_load(&channel->head) - tail <=
           CHANNEL_RING_EVENTS - CHANNEL_BLOCK_EVENTS;
}

static void await_free_block(Channel *channel)
{
    ring_doorbell();
    while (!has_free_block(channel, atomic_load(&channel->tail))) {
        atomic_store(&channel->is_waiting, 1);
        const uint32_t tail = atomic_load(&channel->tail);
        if (has_free_block(channel, tail))
            return;
        futex_sleep(&channel->tail, tail, PATIENCE_MILLISECONDS);
        if (atomic_load(&channel->tail) == tail && !is_served(channel))
            return;
    }
}

Channel *reuseview_turn(void)
{
    /* The dynamic loader may call the program's own malloc before any image is added. */
    if (!has_tried_to_connect)
        return unread;
    const int saved_errno = errno;
    if (reuseview_channel == &unopened)
        open_channel();
    else if (reuseview_is_read(reuseview_channel))
        await_free_block(reuseview_channel);
    errno = saved_errno;
    return reuseview_channel;
}

void reuseview_end_silence(void)
{
    Channel *channel = reuseview_channel;
    const uint64_t word = atomic_load_explicit(&channel->silence, memory_order_relaxed);
    if (word == 0)
        return;
    if (atomic_load_explicit(&channel->head, memory_order_relaxed) % CHANNEL_BLOCK_EVENTS == 0)
        channel = reuseview_turn();
    /* From here on nothing waits, so hardly any signal finds the accesses in neither place. */
    const uint64_t head = atomic_load_explicit(&channel->head, memory_order_relaxed);
    channel->ring[head % CHANNEL_RING_EVENTS] = (Event){0, word};
    atomic_store_explicit(&channel->silence, 0, memory_order_release);
    atomic_store_explicit(&channel->head, head + 1, memory_order_release);
    if (event_size((Event){0, word}) >= CHANNEL_BLOCK_EVENTS && reuseview_is_read(channel))
        ring_doorbell();
}

void reuseview_vouch(uint64_t size)
{
    Channel *channel = reuseview_channel == &unopened ? reuseview_turn() : reuseview_channel;
    if (size > range_of_word(atomic_load(&channel->longest_range)))
        atomic_store(&channel->longest_range, range_word(size));
}

static bool await_answer(Channel *channel, QuestionKind kind)
{
    atomic_store(&channel->question, kind);
    ring_doorbell();
    while (atomic_load(&channel->question) == kind) {
        futex_sleep(&channel->question, kind, PATIENCE_MILLISECONDS);
        if (atomic_load(&channel->question) == kind && !is_served(channel))
            return false;
    }
    return true;
}

bool reuseview_ask(QuestionKind kind, Query *query, const char *path)
{
    if (reuseview_channel != &unopened && !reuseview_is_read(reuseview_channel))
        return false;
    const int saved_errno = errno;
    const sigset_t mask = reuseview_block_signals();
    open_channel();
    Channel *channel = reuseview_channel;
    bool is_answered = false;
    if (reuseview_is_read(channel)) {
        channel->query = *query;
        if (path)
            memcpy(channel->path, path, strlen(path) + 1);
        is_answered = await_answer(channel, kind);
        *query = channel->query;
    }
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    errno = saved_errno;
    return is_answered && query->answer != ANSWER_NONE;
}

void reuseview_enter_region(void)
{
    if (reuseview_has_function)
        reuseview_ask(QUESTION_REGION, &(Query){0}, NULL);
}
