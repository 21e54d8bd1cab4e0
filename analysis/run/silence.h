/* Gives the engine the accesses of a channel's silent loops: see channel.h. */
#pragma once

#include "engine/engine.h"
#include "runtime/channel.h"

/* So many events before the tail must not be overwritten. */
enum { SILENCE_LOOK_BACK = 2 * EVENT_MAX_WALKS, SILENCE_DEPTH = 4 };

/* A silence that a signal has interrupted. */
typedef struct {
    uint64_t head;
    uint64_t fed; /* accesses; 0 if this is no silence */
    uint32_t walk_count;
    Walk walks[EVENT_MAX_WALKS];
} Silence;

/* Those of one channel, whose handlers may be interrupted too. Zeroed, it has none. */
typedef struct {
    Silence items[SILENCE_DEPTH];
    uint32_t next;
} Silences;

/* Feeds what is new of the silence at that head, which has got as far as `word` says. If it is not
 * over, it is remembered. Returns false if the channel is damaged. */
bool silence_feed(Silences *silences, Engine *engine, EngineThread *thread, const Channel *channel,
                  uint64_t head, uint64_t word, bool is_over);
