/* The engine's front: checks one thread's events, drops the accesses that --function leaves out,
 * and cuts ranges and copies into lines. Nothing after it has to doubt an id or a size. */
#pragma once

#include "engine/chunk.h"
#include "engine/config.h"
#include "engine/scopes.h"

/* What is left of an event's range. */
typedef struct {
    uint64_t start, address, size;
    uint32_t reference;
} Range;

/* A zeroed Intake is ready, but for its `longest_range`. */
typedef struct {
    uint64_t longest_range; /* accesses and copies of more bytes are invalid */
    Event copy_source;      /* waits for its EVENT_COPY_TO */
    Range ranges[2];        /* whose lines are due, in turns */
    uint32_t turn;
    Scopes scopes;            /* only if a function is watched */
    bool runs_watched_inline; /* from the last EVENT_WATCH */
} Intake;

/* Where an intake puts what it makes. */
typedef struct {
    const EngineConfig *config;
    Memory *memory;
    bool has_avx2;
    Chunk *chunk;                            /* gets the asides, and the number of accesses */
    Access *next;                            /* gets the accesses, */
    uint32_t room;                           /* and this many at most */
    bool is_paused;                          /* at an EVENT_PAUSE */
    uint64_t invalid_events, unnamed_events; /* see Ignored */
} Outlet;

/* Takes events until they or the room for accesses or asides run out, and returns how many. */
size_t intake_take(Intake *intake, Outlet *outlet, const Event *events, size_t count);

/* Whether accesses exist at present. */
bool intake_is_open(const Intake *intake, const EngineConfig *config);

/* Whether all the loop's accesses are valid, and lie in one line each. It must have some. */
bool intake_accepts_whole(const Intake *intake, const EngineConfig *config, EventLoop loop);

/* Whether it has taken a range of which some lines have found no room yet. */
static inline bool intake_is_midway(const Intake *intake)
{
    return (intake->ranges[0].size | intake->ranges[1].size) != 0;
}
