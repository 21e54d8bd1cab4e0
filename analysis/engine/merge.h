/* Works digested chunks, in their order, into the results. One Merger serves all threads. */
#pragma once

#include "engine/blocks.h"
#include "engine/cases.h"
#include "engine/config.h"
#include "engine/credits.h"
#include "engine/fetches.h"
#include "engine/history.h"
#include "engine/scopes.h"
#include "engine/stays.h"

typedef struct {
    Blocks blocks;
    uint32_t thread_count;
} AddressSpace;

/* A block in which a reference missed lately, and will probably miss again. */
typedef struct {
    Block block;
    uint64_t removals;
} RecentBlock;

enum { RECENT_BLOCKS = 128 };

/* The state of one thread and its cache, after the chunks that have been merged. */
typedef struct {
    History history;
    Stays stays;
    Scopes scopes;
    AddressSpace *space;
    uint64_t stretch_starts[2]; /* the times of the last two, the earlier first */
    bool is_warming_up;
    uint64_t record_start; /* from the last EVENT_RECORD */
    uint64_t *last_misses; /* by set: the address that last missed or was long */
    RecentBlock recent_blocks[RECENT_BLOCKS];
    Fetches fetches;
} Cache;

/* What is kept for each reference. */
typedef struct {
    FieldAccess field;
    uint32_t layout;       /* the last that it has credited, if any */
    uint64_t addresses[2]; /* of its latest accesses that missed or were long, the last first */
} Trail;

typedef struct {
    Memory memory;
    Locality locality;
    uint64_t cache_lines;
    Duty duty;
    bool exact_histogram, has_avx2;
    size_t exact_histogram_capacity;
    Trail *trails;
    uint32_t reference_capacity;
    Origin *origins;
    Cases cases;
    Credits credits;
    uint64_t witnessed;       /* the long reuses and conflict misses up to the next witness */
    uint64_t to_next_witness; /* how many of them are still to be passed over */
    uint64_t chance;          /* the state of a random generator */
} Merger;

/* All these jump to the merger's guard if memory runs out. What they initialize must be zeroed. */
void merger_init(Merger *merger, const EngineConfig *config);
void merger_extend(Merger *merger, const EngineConfig *config);
void merger_clear(Merger *merger);

/* The cache shares its data objects with `sibling`, or starts with copies of those of `parent` and
 * of its scopes. Both may be NULL. */
void cache_init(Cache *cache, Merger *merger, const Cache *sibling, const Cache *parent);
void cache_clear(Cache *cache);

void merge_chunk(Merger *merger, Cache *cache, const Chunk *chunk);
/* After the thread's last chunk. */
void merge_end(Merger *merger, Cache *cache);
