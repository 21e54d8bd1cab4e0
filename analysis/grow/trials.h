/* Takes the census at several sizes side by side, each in a process of its own, since a process can
 * watch over only one run. What has been counted once is kept. */
#pragma once

#include "grow/attempt.h"
#include "grow/table.h"

typedef struct Trials Trials;

Trials *trials_new(const Subject *subject);
void trials_free(Trials *trials);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Trials, trials_free)

/* Stops at the first failure, whose error names the sizes. */
bool trials_run(Trials *trials, const Sizes *points, uint32_t count, GError **error);

/* Passes on what the compiler said at the last failure. */
void trials_relay_failure(const Trials *trials);

/* The table of sizes that have been run, or NULL. */
GArray *trials_table(const Trials *trials, Sizes sizes);
