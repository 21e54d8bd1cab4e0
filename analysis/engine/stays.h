/* The stays of lines in one cache, with the bytes touched during each.
 *
 * A stay is over once its line is as far away as the cache is large, because the next access will
 * be long. So only about a cache's worth of stays is open. They live in a pool that is swept when
 * it is full, which keeps the byte masks out of the table of lines. */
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
} Stays;

void stays_init(Stays *stays, uint32_t line_size);
void stays_clear(Stays *stays);

/* Closes the stays that were superseded or whose line's stamp is at most `horizon`, adds them to
 * the results, and leaves room for more. */
void stays_sweep(Stays *stays, Memory *memory, Lines *lines, uint32_t horizon, Locality *locality);

static inline bool stays_are_full(const Stays *stays)
{
    return stays->count == stays->capacity;
}

/* Opens a stay with no byte touched, and returns its slot. There must be room. */
static inline uint32_t stays_begin(Stays *stays, Stay stay)
{
    const uint32_t slot = stays->count++;
    stays->items[slot] = stay;
    return slot;
}

/* Notes that `length` bytes of the line were touched from byte `first` on. */
static inline void stays_touch(Stays *stays, uint32_t slot, uint32_t first, uint32_t length)
{
    uint64_t *word = &stays->masks[(size_t)slot * stays->words + first / 64];
    for (first %= 64; first + length > 64; first = 0) {
        *word++ |= UINT64_MAX << first;
        length -= 64 - first;
    }
    *word |= UINT64_MAX >> (64 - length) << first;
}
