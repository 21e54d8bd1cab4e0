/* The library that is linked into the user's program.
 *
 * It uses libc only, never allocates, and keeps errno. Started without reuseview, the program
 * writes its events to a ring that nobody reads. */
#pragma once

#include "run/channel.h"

/* What the probes use: see channel.h. */
extern _Thread_local Channel *reuseview_channel;
Channel *reuseview_turn(void);

/* Connects the process to reuseview if that is still to do. Returns NULL if it runs alone. */
Shared *reuseview_connect(void);

/* How far the executable lies from the addresses in its file. */
uint64_t reuseview_load_bias(void);
