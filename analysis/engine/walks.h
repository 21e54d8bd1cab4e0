/* A loop whose references all have fixed strides, as one thing in place of its events. */
#pragma once

#include "engine/event.h"

enum { EVENT_MAX_WALKS = 32 };

/* The accesses of one reference. */
typedef struct {
    Event first; /* an EVENT_ACCESS */
    int64_t stride;
} Walk;

/* The walks take turns, until they have made that many accesses together. */
typedef struct {
    const Walk *walks;
    uint32_t walk_count; /* 1 to EVENT_MAX_WALKS */
    uint64_t accesses;
} EventLoop;

static inline Event walk_access(Walk walk, uint64_t iteration)
{
    return (Event){walk.first.address + iteration * (uint64_t)walk.stride, walk.first.tag};
}

/* Writes the walks as they stand after that many accesses, with the next to go first. */
static inline void walks_skip(Walk *later, const Walk *walks, uint32_t walk_count,
                              uint64_t accesses)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a loop has at least one walk. */
    const uint64_t iterations = accesses / walk_count;
    const uint32_t turn = (uint32_t)(accesses % walk_count);
    for (uint32_t i = 0; i < walk_count; i++)
        later[i < turn ? i + walk_count - turn : i - turn] =
            (Walk){walk_access(walks[i], iterations + (i < turn)), walks[i].stride};
}

/* Writes their first `count` events. */
static inline void walks_spell_out(Event *events, const Walk *walks, uint32_t walk_count,
                                   uint32_t count)
{
    for (uint32_t i = 0; i < walk_count; i++) {
        Event event = walks[i].first;
        for (uint32_t place = i; place < count;
             place += walk_count, event.address += (uint64_t)walks[i].stride)
            events[place] = event;
    }
}
