/* Takes chunks through digest and merge, on as many threads as it may use.
 *
 * The caller's thread opens a chunk, fills it and closes it, one at a time. If a helper is free,
 * the chunk's accesses are stored for it. If not, the caller digests them as they come, which saves
 * the copy. Whichever thread is free then delivers the digested chunks, in order and one at
 * a time. */
#pragma once

#include "engine/digest.h"

typedef struct Pipeline Pipeline;

/* Takes a digested chunk, and what it was opened for. Returns false if it has failed. */
typedef bool Deliver(void *context, void *owner, const Chunk *chunk);

/* Returns NULL if memory runs out. Helpers start when there is a full chunk for them. */
Pipeline *pipeline_new(const EngineConfig *config, Deliver *deliver, void *context);
void pipeline_free(Pipeline *pipeline);

/* Returns an empty chunk whose first `step_count` accesses will all get notes; NULL after any
 * failure. */
Chunk *pipeline_open(Pipeline *pipeline, void *owner, uint32_t step_count);

/* Where the open chunk's next accesses go, and how many may. */
Access *pipeline_room(Pipeline *pipeline, uint32_t *room);
/* Says that they are there, and counted in the chunk. */
void pipeline_commit(Pipeline *pipeline);

/* The loop must fit into the open chunk, and be as digest_add_loop wants it. */
void pipeline_add_loop(Pipeline *pipeline, EventLoop loop);

void pipeline_close(Pipeline *pipeline);

/* Waits until all closed chunks are delivered. Returns false if anything has failed. */
bool pipeline_drain(Pipeline *pipeline);
