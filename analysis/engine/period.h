/* A stretch of a loop after which every walk has moved on by whole lines. The next stretch is then
 * the same but for its lines, so whatever happens inside one need be worked out only once.
 *
 * Walks with the same stride keep their distance, and are worked out together. Those with different
 * strides are taken never to meet inside a period, which the user of one has to check. */
#pragma once

#include "engine/chunk.h"

enum { PERIOD_MAX_ACCESSES = 1024, PERIOD_MAX_TOUCHES = 160 };

/* All of a period's accesses to one line. */
typedef struct {
    uint64_t bytes; /* as a mask */
    uint32_t first_reference, last_reference;
    uint16_t first, last;     /* positions in the period */
    uint16_t walk, iteration; /* of the first */
} Touch;

/* Reuses inside a period that are alike. */
typedef struct {
    uint32_t use, reuse;
    uint32_t distance, count;
} InnerReuses;

typedef struct {
    uint64_t tag;
    int64_t stride;
    uint64_t apart;  /* in lines, from the first of its group */
    uint32_t offset; /* in its line */
    uint32_t group;  /* the first walk of those that are worked out together with it */
} WalkKey;

/* What a loop's periods depend on. */
typedef struct {
    uint32_t walk_count;
    WalkKey walks[EVENT_MAX_WALKS];
} PeriodKey;

typedef struct {
    PeriodKey key;
    uint32_t accesses; /* a multiple of 32; 0 if the loop has no period that is of use */
    uint32_t iterations;
    uint32_t touch_count, reuse_count;
    Touch touches[PERIOD_MAX_TOUCHES]; /* in the order of their first accesses */
    InnerReuses reuses[PERIOD_MAX_ACCESSES];
    uint32_t references[PERIOD_MAX_ACCESSES];
    uint32_t live[PERIOD_MAX_ACCESSES / 32]; /* a bit for each touch's last access */
} Period;

/* Returns the period that begins with the walks' first accesses, out of `known` or in place of one
 * of those. No line that a period touches is evicted before it ends. Lines have at most
 * 64 bytes. */
const Period *period_find(Period *known, uint32_t known_count, Geometry geometry, const Walk *walks,
                          uint32_t walk_count);
