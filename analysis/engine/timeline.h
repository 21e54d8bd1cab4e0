/* A bounded record of the access stream, however long it grows.
 *
 * Buckets summarize the whole stream in equal stretches. Windows keep single accesses: all of them
 * at first, later evenly spaced stretches. When either runs out of room, its spacing doubles. */
#pragma once

#include "engine/event.h"
#include "engine/geometry.h"
#include "engine/memory.h"

enum {
    TIMELINE_MAX_BUCKETS = 1 << 15,
    TIMELINE_MAX_WINDOWS = 64,
    TIMELINE_WINDOW_LENGTH = 1 << 14,
    TIMELINE_LEADERS = 3,
};

/* A reference, and how many of a bucket's misses it is known to have made. */
typedef struct {
    uint64_t misses;
    uint32_t reference;
} Leader;

typedef struct {
    Counts counts;
    /* Those that missed most, first the worst; without misses, the last to run. Merging buckets
     * forgets the others, so the ranking is approximate. Unused places hold EVENT_NO_ID. */
    Leader leaders[TIMELINE_LEADERS];
} Bucket;

typedef struct {
    Bucket *buckets;
    uint32_t bucket_count;
    uint64_t bucket_length;
    /* Window i starts at access i * window_spacing; each access is a timeline_symbol. */
    uint32_t *symbols;
    uint32_t symbol_count;
    uint64_t window_spacing;

    /* The stream is taken in strides, within which neither a bucket nor a window ends. */
    uint64_t position; /* at which this stride began */
    uint32_t stride;
    uint32_t left;
    uint32_t *next_symbol; /* NULL between windows */
    Counts open;           /* the misses of the unfinished bucket */
    uint64_t *misses;      /* the same by reference */
    uint32_t *missers;     /* the references that have some */
    uint32_t misser_count;
    uint32_t last_reference;
} Timeline;

static inline uint32_t timeline_symbol(uint32_t reference, Outcome outcome)
{
    return reference << OUTCOME_BITS | outcome;
}

static inline uint32_t symbol_reference(uint32_t symbol)
{
    return symbol >> OUTCOME_BITS;
}

static inline Outcome symbol_outcome(uint32_t symbol)
{
    return (Outcome)(symbol % OUTCOME_COUNT);
}

/* Gives a reference its place among TIMELINE_LEADERS leaders, if it has one. */
void leaders_nominate(Leader *leaders, Leader candidate);

void timeline_init(Timeline *timeline, Memory *memory, uint32_t reference_count);
/* Makes room for more references. */
void timeline_extend(Timeline *timeline, Memory *memory, uint32_t old_count, uint32_t new_count);
void timeline_clear(Timeline *timeline);

/* Closes the last, shorter bucket and window. */
void timeline_finish(Timeline *timeline);

/* Takes the references of accesses that hit. */
void timeline_add_hits(Timeline *timeline, const uint32_t *references, uint32_t count);

/* The slow part of timeline_add. */
void timeline_make_way(Timeline *timeline, const uint32_t *references, uint32_t hits,
                       Outcome outcome);

/* Takes the references of some accesses that hit, and of one after them that misses. */
static inline void timeline_add(Timeline *timeline, const uint32_t *references, uint32_t hits,
                                Outcome outcome)
{
    if (hits < timeline->left && !timeline->next_symbol)
        timeline->left -= hits + 1;
    else
        timeline_make_way(timeline, references, hits, outcome);
    timeline->open.of[outcome]++;
    if (timeline->misses[references[hits]]++ == 0)
        timeline->missers[timeline->misser_count++] = references[hits];
}
