/* reuseview's side of the shared memory: opens channels, feeds their events to the engine and
 * answers their questions. */
#pragma once

#include "run/images.h"

typedef struct Drain Drain;

/* Borrows the engine and the images. `has_function` says whether --function was given. */
Drain *drain_new(Engine *engine, Images *images, bool has_function, GError **error);
void drain_free(Drain *drain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Drain, drain_free)

/* Serves every channel once. If none has anything to do, sleeps until one has, or briefly. */
void drain_step(Drain *drain);

/* Whether a thread that has a channel may still be running. */
bool drain_has_writers(Drain *drain);

/* Kills the processes that have a channel, if they are descendants of reuseview. */
void drain_kill_writers(Drain *drain);

typedef struct {
    uint32_t threads; /* that opened a channel */
    uint32_t unrecorded_threads;
    bool is_damaged;   /* the program wrote over the shared memory */
    int32_t fault_pid; /* these four are as in Shared */
    int32_t fault_signal;
    uint32_t fault_image;
    uint64_t fault_address;
} DrainSummary;

/* Reads what is left in the channels. */
DrainSummary drain_finish(Drain *drain);
