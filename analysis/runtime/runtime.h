/* The library that is linked into the user's program.
 *
 * It uses libc only, never calls malloc, and keeps errno. Started without reuseview, the program
 * writes its events to rings that nobody reads. */
#pragma once

#include "runtime/channel.h"

#include <signal.h>

#define EXPORTED __attribute__((visibility("default")))

/* What clang's code uses: see channel.h. */
EXPORTED extern _Thread_local Channel *reuseview_channel;
EXPORTED Channel *reuseview_turn(void);
/* Makes the channel's silence an event, unless it has no accesses. */
EXPORTED void reuseview_end_silence(void);
/* Comes before an event with a range of more than CHANNEL_PLAIN_RANGE bytes. */
EXPORTED void reuseview_vouch(uint64_t size);
/* Comes after the EVENT_CALL of the body of an OpenMP parallel region. */
EXPORTED void reuseview_enter_region(void);

/* Each image calls this as it is loaded, with its section of manifests. The first call connects the
 * process to reuseview. It may come before libc has been set up. */
EXPORTED void reuseview_add_image(char *manifests, const char *end);
EXPORTED bool reuseview_is_connected(void);

/* The rest is for the runtime's own files. */

/* NULL while the program runs alone. */
extern Shared *reuseview_shared;
/* Whether --function was given. */
extern bool reuseview_has_function;

/* NULL if there is no reuseview to be found. */
Shared *reuseview_map_shared(void);
bool reuseview_reader_is_alive(void);

void reuseview_connect(void);
bool reuseview_is_read(const Channel *channel);

/* The aside for the channel that the thread is writing to. NULL if that is the aside, or is not
 * read, or if no channel is free. */
Channel *reuseview_aside(void);

/* Asks reuseview and waits. `path` may be NULL. Returns false if no answer will come. */
bool reuseview_ask(QuestionKind kind, Query *query, const char *path);

/* Returns the signal mask to restore. */
sigset_t reuseview_block_signals(void);
void reuseview_watch_for_faults(void);

/* The code of an image. */
typedef struct {
    uintptr_t start;
    size_t size;
    uintptr_t bias;
    uint32_t number;
    void *sites; /* an _Atomic uint32_t for each byte: the answers to QUESTION_SITE so far */
} Image;

/* The image that holds an instruction, or NULL. */
const Image *reuseview_find_image(uintptr_t address);

/* The probe of channel.h. */
static inline void append_event(Event event)
{
    Channel *channel = reuseview_channel;
    uint64_t head = atomic_load_explicit(&channel->head, memory_order_relaxed);
    if (__builtin_expect(head % CHANNEL_BLOCK_EVENTS == 0, 0)) {
        channel = reuseview_turn();
        head = atomic_load_explicit(&channel->head, memory_order_relaxed);
    }
    channel->ring[head % CHANNEL_RING_EVENTS] = event;
    atomic_store_explicit(&channel->head, head + 1, memory_order_release);
}
