/* The memory that a running program shares with reuseview.
 *
 * Each thread appends its events to the ring of a channel of its own. Its `head` is shared too, so
 * reuseview can read every event up to the last, however the thread ends. A probe does
 *
 *     if (channel->head % CHANNEL_BLOCK_EVENTS == 0)
 *         channel = reuseview_turn();
 *     channel->ring[channel->head % CHANNEL_RING_EVENTS] = event;
 *     channel->head++;
 *
 * where reuseview_turn opens the channel if need be, and waits until the next block is free.
 * Nothing in here can be trusted by reuseview: the program may write anywhere. */
#pragma once

#include "engine/event.h"

#include <linux/futex.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* The environment variable that holds the path of the shared memory. */
#define SHARED_VARIABLE "REUSEVIEW_SHARED"
/* The runtime's thread-local pointer to the thread's channel, and its function. */
#define CHANNEL_SYMBOL "reuseview_channel"
#define TURN_SYMBOL "reuseview_turn"

enum {
    SHARED_MAGIC = 0x52560001, /* changes with this layout and with the events */
    SHARED_CHANNELS = 1024,
    CHANNEL_BLOCK_EVENTS = 1 << 12,
    CHANNEL_RING_EVENTS = 1 << 15,
    CHANNEL_NO_PARENT = -1,
    CACHE_LINE = 64,
};

typedef enum { CHANNEL_FREE, CHANNEL_CLAIMED, CHANNEL_REQUESTED, CHANNEL_OPEN } ChannelState;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each side writes its own lines. */
typedef struct {
    alignas(CACHE_LINE) _Atomic uint64_t head; /* events written */
    alignas(CACHE_LINE) _Atomic uint32_t tail; /* events read, modulo 2^32 */
    _Atomic uint32_t is_waiting;
    _Atomic uint32_t state;
    /* Given with the request: */
    uint32_t process; /* the same for the threads of one address space */
    int32_t parent;   /* the channel of the thread that is about to fork this process */
    uint64_t load_bias;
    /* Given by the thread itself: */
    _Atomic int32_t pid;
    pthread_mutex_t life; /* see life_begin */
    alignas(CACHE_LINE) Event ring[CHANNEL_RING_EVENTS];
} Channel;

typedef struct {
    uint32_t magic;
    _Atomic uint32_t doorbell;
    _Atomic uint32_t is_sleeping;
    _Atomic uint32_t channels_used; /* none at or above this was ever claimed */
    _Atomic uint32_t processes;
    _Atomic uint32_t unrecorded_threads;
    /* The instruction, less the load bias, at which a process last faulted. */
    _Atomic int32_t fault_pid;
    _Atomic uint64_t fault_address;
    Channel channels[SHARED_CHANNELS];
} Shared;

/* Locks a robust mutex for good. The kernel marks it when the thread exits, execs or is killed. */
static inline void life_begin(pthread_mutex_t *life)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(life, &attributes);
    pthread_mutexattr_destroy(&attributes);
    pthread_mutex_lock(life);
}

/* Reads the mutex's futex word, as locking a damaged mutex could abort. */
static inline bool life_has_ended(const pthread_mutex_t *life)
{
    return (__atomic_load_n(&life->__data.__lock, __ATOMIC_ACQUIRE) & FUTEX_OWNER_DIED) != 0;
}

/* Sleeps while the word holds `seen`, for less than a second at most. */
static inline void futex_sleep(_Atomic uint32_t *word, uint32_t seen, int64_t milliseconds)
{
    const struct timespec limit = {.tv_nsec = milliseconds * 1000000};
    syscall(SYS_futex, word, FUTEX_WAIT, seen, &limit, NULL, 0);
}

static inline void futex_wake(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE, INT32_MAX, NULL, NULL, 0);
}
