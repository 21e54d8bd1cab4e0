/* Measures the accesses of a chunk as if nothing had come before them. This is the hot loop.
 *
 * A Digester is one worker's scratch space, and works on one chunk at a time. */
#pragma once

#include "engine/chunk.h"
#include "engine/config.h"

typedef struct Digester Digester;

/* Returns NULL if memory runs out. */
Digester *digester_new(const EngineConfig *config);
void digester_free(Digester *digester);

void digest_begin(Digester *digester, Chunk *chunk);
/* Takes the chunk's next accesses. */
void digest_add(Digester *digester, const Access *accesses, uint32_t count);
/* No access of the loop may reach over the end of a line, or of the addresses. */
void digest_add_loop(Digester *digester, EventLoop loop);
void digest_end(Digester *digester);

/* All of that, for what the chunk has stored. */
void digest_stored(Digester *digester, Chunk *chunk);
