/* A stretch of one thread's stream, which can be measured without knowing what came before it.
 *
 * intake.h fills it with accesses and asides. digest.h measures every reuse that lies inside it,
 * and leaves counts, and notes on the few accesses that need the past or the thread's scopes and
 * blocks. merge.h works those into the results. Only that last step has to take the chunks in
 * order.
 *
 * An access's time is its position in the chunk plus CHUNK_FIRST_TIME. Times fit into 16 bits. */
#pragma once

#include "engine/geometry.h"
#include "engine/walks.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    CHUNK_FIRST_TIME = 64,
    CHUNK_MAX_ACCESSES = (1 << 16) - 2 * CHUNK_FIRST_TIME,
    CHUNK_MAX_ASIDES = 1 << 15,
    CHUNK_MAX_WALKS = 1 << 13,
};

/* The part of an event's range that lies in one line. Its tag is an Event's, with a size of at most
 * a line, and above that the number of the range's bytes that come before it. */
typedef Event Access;
enum {
    ACCESS_SIZE_BITS = 13,
    ACCESS_BEHIND_SHIFT = EVENT_SIZE_SHIFT + ACCESS_SIZE_BITS,
    ACCESS_FAR_BEHIND = (1 << (64 - ACCESS_BEHIND_SHIFT)) - 1,
};

static inline uint32_t access_size(Access access)
{
    return (uint32_t)event_size(access) & ((1U << ACCESS_SIZE_BITS) - 1);
}

static inline uint32_t access_behind(Access access)
{
    return (uint32_t)(access.tag >> ACCESS_BEHIND_SHIFT);
}

/* A bit for each of 1 to 64 bytes, from an offset on. */
static inline uint64_t byte_mask(uint64_t offset, uint64_t size)
{
    return UINT64_MAX >> (-size % 64) << offset;
}

/* A loop whose accesses are not stored one by one. None of them reaches over the end of a line. */
typedef struct {
    uint32_t position, accesses;
    uint32_t first_walk, walk_count;
} ChunkLoop;

/* An event that is no access, and the position of the access that follows it. */
typedef struct {
    Event event;
    uint32_t position;
} Aside;

/* Where in its line a stay begins. It only serves as evidence, so its low bits are enough. */
enum { ENTRY_BITS = 10 };

static inline uint32_t entry_of(uint64_t address, uint32_t line_size)
{
    return (uint32_t)address & (line_size - 1) & ((1U << ENTRY_BITS) - 1);
}

/* A line that the chunk touches. They are listed from 1, in the order of their first touches. */
typedef struct {
    uint64_t number;
    uint32_t reference : EVENT_ID_BITS; /* of its last access */
    uint32_t entry : ENTRY_BITS;        /* of its last note that is first or long */
    uint32_t returns : 1;               /* that note is not the first */
    uint16_t time;                      /* of its last access */
    uint16_t rank;                      /* from 1, in the order of last accesses */
} ChunkLine;

enum {
    NOTE_IS_FIRST = 1, /* the line's first access in the chunk: use and distance are not known */
    NOTE_MISSES = 2,   /* for certain; a first access without this may do either */
    NOTE_STAYS = 4,    /* it is its line's last first or long one, and the next may not be long */
};

/* An access that is its line's first, is long, misses, or is wanted as a step. */
typedef struct {
    Access access;
    uint16_t time, use_time;
    uint16_t distance;
    uint16_t line;
    uint32_t use;
    uint32_t flags;
} Note;

/* See engine_begin_stretch. */
typedef enum { STRETCH_NONE, STRETCH_NEXT, STRETCH_WARM_UP } StretchKind;

/* Reuses of one pair that fall into one bin of every histogram. */
typedef struct {
    uint32_t use, reuse;
    uint32_t count, sum;
} ReuseCount;

typedef struct {
    /* From the intake: */
    Access *accesses; /* unless they were digested as they came */
    ChunkLoop *loops; /* likewise */
    Walk *walks;
    uint32_t access_count, loop_count, walk_count;
    Aside *asides;
    uint32_t aside_count;
    StretchKind stretch; /* that it begins, if any */
    uint32_t step_count; /* so many first accesses all get a note */

    /* From the digest: */
    uint32_t *references; /* by time */
    ChunkLine *lines;
    uint32_t line_count;
    Note *notes;
    uint64_t *masks; /* for a first or long note: a bit for each byte touched until the next such */
    uint32_t note_count;
    ReuseCount *reuses;
    uint32_t reuse_count;
    uint16_t *residents; /* the lines that end up in the simulated cache, the latest last */
    uint32_t resident_count;
    uint32_t longest_distance;
} Chunk;

static inline uint32_t mask_words(Geometry geometry)
{
    return (geometry.line_size + 63) / 64;
}

/* How many accesses a chunk takes. Long lines have long masks, so there it is fewer. */
static inline uint32_t chunk_capacity(Geometry geometry)
{
    return CHUNK_MAX_ACCESSES / ((mask_words(geometry) + 3) / 4);
}

static inline bool chunk_is_full(const Chunk *chunk, Geometry geometry)
{
    return chunk->access_count == chunk_capacity(geometry) ||
           chunk->aside_count == CHUNK_MAX_ASIDES ||
           chunk->walk_count > CHUNK_MAX_WALKS - EVENT_MAX_WALKS;
}

/* Returns false if memory runs out. The chunk can be cleared in any case. */
bool chunk_init(Chunk *chunk, Geometry geometry);
void chunk_clear(Chunk *chunk);
