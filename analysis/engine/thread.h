/* The state behind engine.h, private to the engine: engine.c manages it, access.c advances it. */
#pragma once

#include "engine/blocks.h"
#include "engine/engine.h"
#include "engine/recency.h"
#include "engine/scopes.h"
#include "engine/sets.h"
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

enum { RECENT_BLOCKS = 64 };

struct EngineThread {
    Lines lines;
    Recency recency;
    Sets sets; /* unused if there is only one, since the distance then tells the hit */
    Stays stays;
    Scopes scopes;
    AddressSpace *space;
    RecentBlock recent_blocks[RECENT_BLOCKS];
    Event copy_source;     /* waits for its EVENT_COPY_TO */
    uint64_t record_start; /* from the last EVENT_RECORD */
    uint64_t longest_range;
    bool records_steps;
    bool runs_watched_inline; /* from the last EVENT_WATCH */
    EngineThread *next;
};

struct Engine {
    EngineConfig config;
    uint64_t cache_lines;
    uint32_t line_bits;
    uint32_t reference_capacity;
    size_t exact_histogram_capacity;
    EngineThread *threads;
    bool has_failed;
    Memory memory;
    Locality locality;
};

void access_feed(Engine *engine, EngineThread *thread, const Event *events, size_t count);
