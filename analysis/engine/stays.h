/* The stays of lines in one cache, with the bytes touched during each.
 *
 * A stay is over once its line is as far away as the cache is large, because the next access will
 * be long. So only about a cache's worth of stays is open. Those that outlast their chunk
 * live in a pool that is swept now and then, which keeps the byte masks out of the table
 * of lines. */
#pragma once

#include "engine/lines.h"
#include "engine/locality.h"

#define STAY_NO_PAIR UINT64_MAX
#define STAY_NO_LAYOUT UINT32_MAX

typedef struct {
    uint64_t pair;   /* the tally key of the pair whose long reuse began it, if one did */
    uint32_t line;   /* index in Lines */
    uint32_t layout; /* of the struct that its first access was for, if it was for one */
    /* With a layout: the line's bytes that hold such structs, how far apart these lie, and
     * how far into one the bytes start. */
    uint16_t first, end;
    uint16_t spacing, offset;
} Stay;

typedef struct {
    Stay *items;
    uint64_t *masks; /* `words` for each stay, a bit for each byte */
    uint32_t count;
    uint32_t capacity;
    uint32_t words;
    uint32_t survivors; /* of the last sweep */
} Stays;

void stays_init(Stays *stays, uint32_t line_size);
void stays_clear(Stays *stays);

/* Closes the stays that were superseded or whose line's stamp is at most `horizon`. */
void stays_sweep(Stays *stays, Memory *memory, Lines *lines, uint32_t horizon, Locality *locality);

/* Adds the stays in the pool to a tally like Locality's. They stay open. */
void stays_tally(const Stays *stays, Memory *memory, Tally *tally);

static inline bool stays_are_crowded(const Stays *stays)
{
    enum { SMALLEST_POOL = 1024 };
    return stays->count > stays->survivors + stays->survivors / 2 + SMALLEST_POOL;
}

/* Puts a stay into the pool, with the bytes touched so far, and returns its slot. */
uint32_t stays_begin(Stays *stays, Memory *memory, Stay stay, const uint64_t *mask);

/* Adds touched bytes to a stay in the pool. */
static inline void stays_continue(Stays *stays, uint32_t slot, const uint64_t *mask)
{
    for (uint32_t word = 0; word < stays->words; word++)
        stays->masks[(size_t)slot * stays->words + word] |= mask[word];
}

static inline uint32_t mask_count(const uint64_t *mask, uint32_t words)
{
    uint32_t count = (uint32_t)__builtin_popcountll(mask[0]);
    for (uint32_t word = 1; word < words; word++)
        count += (uint32_t)__builtin_popcountll(mask[word]);
    return count;
}
