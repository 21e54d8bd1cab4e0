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
 * where reuseview_turn opens the channel if need be, and waits until the next block is free. For
 * all else, a thread puts a question in its channel and waits for the answer.
 *
 * A loop whose references have fixed strides falls silent after some iterations, and only counts
 * its accesses in `silence`. They go on as those of its last two iterations did. When the silence
 * ends, that word becomes the tag of an event.
 *
 * A thread that takes signals gets a second channel, its aside, for the handlers' events. Each
 * handler's events follow an `interruption`, which says where among the thread's own they belong.
 *
 * Nothing in here can be trusted by reuseview: the program may write anywhere. */
#pragma once

#include "engine/walks.h"

#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* The name of the shared memory's file, and of the process that has it open. */
#define SHARED_NAME "reuseview"
/* The runtime's thread-local pointer to the thread's channel, and its functions. */
#define CHANNEL_SYMBOL "reuseview_channel"
#define TURN_SYMBOL "reuseview_turn"
#define SILENCE_SYMBOL "reuseview_end_silence"
#define VOUCH_SYMBOL "reuseview_vouch"
#define REGION_SYMBOL "reuseview_enter_region"

enum {
    SHARED_MAGIC = 0x52560006, /* changes with these layouts and with the events */
    SHARED_CHANNELS = 1024,
    SHARED_IDS = 1 << 24,
    CHANNEL_BLOCK_EVENTS = 1 << 12,
    CHANNEL_RING_EVENTS = 1 << 15,
    CHANNEL_NO_PARENT = -1,
    /* A longer range is taken for damage, unless the thread has vouched for that length. */
    CHANNEL_PLAIN_RANGE = 4096,
    /* No silence has more accesses, so that the program cannot run far ahead. */
    CHANNEL_MAX_SILENCE = 1 << 14,
    CACHE_LINE = 64,
};

typedef enum { CHANNEL_FREE, CHANNEL_CLAIMED, CHANNEL_REQUESTED, CHANNEL_OPEN } ChannelState;

/* An image is an executable or a shared library that reuseview has linked. */
typedef enum {
    QUESTION_NONE,
    /* The image at `path` is loaded with bias `address`, and has `size` bytes of manifests. The
     * answer is its number, and in `address` the place in Shared.ids of its manifests' ids. */
    QUESTION_IMAGE,
    /* The call that returns to `address` in the file of image `image` is for SiteKind `size`. The
     * answer is an id with the SITE_ flags. */
    QUESTION_SITE,
    /* Read all events, then go on from head `address` again. See runtime/signals.c. */
    QUESTION_REWIND,
    /* The thread's innermost call is the body of an OpenMP parallel region. */
    QUESTION_REGION,
    /* Read all events, and the silence so far: a signal handler is about to use this channel. */
    QUESTION_SILENCE,
} QuestionKind;

typedef enum {
    SITE_READ,
    SITE_WRITE,
    SITE_COPY_READ,
    SITE_COPY_WRITE,
    SITE_ALLOCATION,
    SITE_FUNCTION, /* it stands for the function that it is in */
    SITE_CALLER,   /* likewise, for a call that the function makes */
    SITE_KIND_COUNT,
} SiteKind;

enum {
    SITE_IS_KNOWN = 1 << 30,
    SITE_IS_WATCHED = 1 << 29, /* it lies in an inlined copy of the function of --function */
    SITE_IS_REGION = 1 << 28,
    ANSWER_NONE = INT32_MAX,
};

typedef struct {
    uint64_t address;
    uint64_t size;
    uint32_t image;
    uint32_t answer;
} Query;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each side writes its own lines. */
typedef struct {
    alignas(CACHE_LINE) _Atomic uint64_t head; /* events written */
    _Atomic uint64_t silence;                  /* a silence_word, or 0 */
    alignas(CACHE_LINE) _Atomic uint32_t tail; /* events read, modulo 2^32 */
    _Atomic uint32_t is_waiting;
    _Atomic uint32_t state;
    /* Given with the request: */
    uint32_t is_aside; /* of the channel `parent` */
    uint32_t process;  /* the same for the threads of one address space */
    int32_t parent;    /* the channel of the thread that is about to fork this process */
    /* Given by the thread itself: */
    _Atomic int32_t pid;
    pthread_mutex_t life;           /* see life_begin */
    _Atomic uint64_t longest_range; /* that it has vouched for, as a range_word */
    _Atomic uint32_t question;
    Query query;
    char path[PATH_MAX];
    alignas(CACHE_LINE) Event ring[CHANNEL_RING_EVENTS];
} Channel;

typedef struct {
    uint32_t magic;
    _Atomic uint32_t doorbell;
    _Atomic uint32_t is_sleeping;
    _Atomic uint32_t channels_used; /* none at or above this was ever claimed */
    _Atomic uint32_t processes;
    _Atomic uint32_t unrecorded_threads;
    _Atomic uint32_t is_damaged; /* a thread has found its channel taken away */
    uint32_t has_function;       /* --function was given */
    /* The last process to crash, and the instruction's address in the file of its image. */
    _Atomic int32_t fault_pid;
    _Atomic int32_t fault_signal;
    _Atomic uint32_t fault_image;
    _Atomic uint64_t fault_address;
    Channel channels[SHARED_CHANNELS];
    uint32_t ids[SHARED_IDS];
} Shared;

static inline uint64_t silence_word(uint32_t walk_count, uint64_t accesses)
{
    return event_make(EVENT_PAUSE, walk_count, 0, accesses).tag;
}

enum { EVENT_INTERRUPTION = (1U << EVENT_KIND_BITS) - 1 };

/* An event of no kind that the engine knows. `head` and `silence` are those of the thread's own
 * channel. */
static inline Event interruption(uint64_t head, uint64_t silence)
{
    return (Event){head, silence | (uint64_t)EVENT_INTERRUPTION << EVENT_ID_BITS};
}

/* A size with a checksum in the bits that an event has no room for. */
static inline uint64_t range_word(uint64_t size)
{
    return size << EVENT_SIZE_SHIFT | size * GOLDEN_RATIO >> (64 - EVENT_SIZE_SHIFT);
}

static inline uint64_t range_of_word(uint64_t word)
{
    return word >> EVENT_SIZE_SHIFT;
}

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
