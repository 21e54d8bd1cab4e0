/* The program's side of the shared memory: gives each thread and process a channel. */
#include "runtime/runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum { PATIENCE_MILLISECONDS = 100 };

/* A thread starts at `unopened`, whose head stays 0, so its first probe calls reuseview_turn. */
static Channel unopened;
static Channel unread;
_Thread_local Channel *reuseview_channel = &unopened;
static _Thread_local Channel *channel_for_child;

static pthread_once_t connection = PTHREAD_ONCE_INIT;
static char shared_path[sizeof "/proc/2147483647/fd/2147483647"];
static Shared *shared;
static uint32_t process;
static uint64_t load_bias;

/* The path is one of reuseview's descriptors, and goes when reuseview closes it or is killed. */
static bool reader_is_alive(void)
{
    return access(shared_path, F_OK) == 0 || errno != ENOENT || access("/proc/self", F_OK) != 0;
}

static void ring_doorbell(void)
{
    atomic_fetch_add(&shared->doorbell, 1);
    if (atomic_load(&shared->is_sleeping))
        futex_wake(&shared->doorbell);
}

static Channel *claim_channel(void)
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
    atomic_fetch_add(&shared->unrecorded_threads, 1);
    return NULL;
}

/* Returns a channel that reuseview has opened, or `unread`. */
static Channel *request_channel(uint32_t owner, int32_t parent)
{
    Channel *channel = shared ? claim_channel() : NULL;
    if (!channel)
        return &unread;
    channel->process = owner;
    channel->parent = parent;
    channel->load_bias = load_bias;
    atomic_store(&channel->state, CHANNEL_REQUESTED);
    ring_doorbell();
    while (atomic_load(&channel->state) == CHANNEL_REQUESTED) {
        if (!reader_is_alive())
            return &unread;
        futex_sleep(&channel->state, CHANNEL_REQUESTED, PATIENCE_MILLISECONDS);
    }
    return channel;
}

static void adopt_channel(Channel *channel)
{
    if (channel != &unread) {
        life_begin(&channel->life);
        atomic_store(&channel->pid, getpid());
    }
    reuseview_channel = channel;
}

/* The child's channel is opened before the fork, while the parent's state is still the child's. */
static void before_fork(void)
{
    const int saved_errno = errno;
    const bool has_channel = reuseview_channel != &unopened && reuseview_channel != &unread;
    channel_for_child = request_channel(
        atomic_fetch_add(&shared->processes, 1),
        has_channel ? (int32_t)(reuseview_channel - shared->channels) : CHANNEL_NO_PARENT);
    errno = saved_errno;
}

static void after_fork_in_child(void)
{
    const int saved_errno = errno;
    process = channel_for_child->process;
    adopt_channel(channel_for_child);
    errno = saved_errno;
}

static int note_load_bias(struct dl_phdr_info *executable, size_t size, void *unused)
{
    (void)size, (void)unused;
    load_bias = executable->dlpi_addr;
    return 1;
}

static void map_shared_memory(void)
{
    const char *path = getenv(SHARED_VARIABLE);
    if (!path || strlen(path) >= sizeof shared_path)
        return;
    memcpy(shared_path, path, strlen(path) + 1);
    const int file = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
    if (file < 0)
        return;
    struct stat status;
    Shared *memory = MAP_FAILED;
    if (fstat(file, &status) == 0 && status.st_size == sizeof(Shared))
        memory = mmap(NULL, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (memory == MAP_FAILED || memory->magic != SHARED_MAGIC)
        return;
    madvise(memory, sizeof(Shared), MADV_DONTDUMP);
    shared = memory;
    process = atomic_fetch_add(&shared->processes, 1);
    dl_iterate_phdr(note_load_bias, NULL);
    pthread_atfork(before_fork, NULL, after_fork_in_child);
}

Shared *reuseview_connect(void)
{
    pthread_once(&connection, map_shared_memory);
    return shared;
}

uint64_t reuseview_load_bias(void)
{
    return load_bias;
}

static void open_channel(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (reuseview_channel == &unopened) {
        /* libc may call the program's own malloc meanwhile. */
        reuseview_channel = &unread;
        reuseview_connect();
        adopt_channel(request_channel(process, CHANNEL_NO_PARENT));
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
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
        if (atomic_load(&channel->tail) == tail && !reader_is_alive()) {
            reuseview_channel = &unread;
            return;
        }
    }
}

Channel *reuseview_turn(void)
{
    /* The dynamic loader may call the program's own malloc before there is an environment. */
    if (reuseview_channel == &unread || (reuseview_channel == &unopened && !shared && !environ))
        return &unread;
    const int saved_errno = errno;
    if (reuseview_channel == &unopened)
        open_channel();
    else
        await_free_block(reuseview_channel);
    errno = saved_errno;
    return reuseview_channel;
}
