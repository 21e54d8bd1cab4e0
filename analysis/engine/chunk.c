/* Allocates chunks. Their arrays have room for the worst case, of which little is ever touched. */
#include "engine/chunk.h"

#include <stdlib.h>

bool chunk_init(Chunk *chunk, Geometry geometry)
{
    const size_t room = chunk_capacity(geometry) + 1;
    *chunk = (Chunk){.accesses = malloc(room * sizeof(Access)),
                     .loops = malloc(CHUNK_MAX_WALKS * sizeof(ChunkLoop)),
                     .walks = malloc(CHUNK_MAX_WALKS * sizeof(Walk)),
                     .asides = malloc(CHUNK_MAX_ASIDES * sizeof(Aside)),
                     .references = malloc((CHUNK_FIRST_TIME + room) * sizeof(uint32_t)),
                     .lines = malloc(room * sizeof(ChunkLine)),
                     .notes = malloc(room * sizeof(Note)),
                     .masks = malloc(room * mask_words(geometry) * sizeof(uint64_t)),
                     .reuses = malloc(room * sizeof(ReuseCount)),
                     .residents = malloc(room * sizeof(uint16_t))};
    return chunk->accesses && chunk->loops && chunk->walks && chunk->asides && chunk->references &&
           chunk->lines && chunk->notes && chunk->masks && chunk->reuses && chunk->residents;
}

void chunk_clear(Chunk *chunk)
{
    free(chunk->accesses);
    free(chunk->loops);
    free(chunk->walks);
    free(chunk->asides);
    free(chunk->references);
    free(chunk->lines);
    free(chunk->notes);
    free(chunk->masks);
    free(chunk->reuses);
    free(chunk->residents);
    *chunk = (Chunk){0};
}
