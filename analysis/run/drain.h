/* reuseview's side of the shared memory: opens channels and feeds their events to the engine. */
#pragma once

#include "engine/engine.h"

#include <glib.h>

typedef struct Drain Drain;

/* `globals` holds the Events that announce the program's global variables, before the load bias.
 * The drain borrows them and the engine. */
Drain *drain_new(Engine *engine, const GArray *globals, GError **error);
void drain_free(Drain *drain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Drain, drain_free)

/* The value for SHARED_VARIABLE. */
const char *drain_path(const Drain *drain);

/* Serves every channel once. If none has anything to do, sleeps until one has, or briefly. */
void drain_step(Drain *drain);

/* Whether a thread that has a channel may still be running. */
bool drain_has_writers(Drain *drain);

/* Kills the processes that have a channel, if they are descendants of reuseview. */
void drain_kill_writers(Drain *drain);

typedef struct {
    uint32_t threads; /* that opened a channel */
    uint32_t unrecorded_threads;
    bool is_damaged; /* the program wrote over the shared memory */
    int32_t fault_pid;
    uint64_t fault_address;
} DrainSummary;

/* Reads what is left in the channels. */
DrainSummary drain_finish(Drain *drain);
