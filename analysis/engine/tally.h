/* A hash table of counters: for each key, how often it was seen and the sum of its values.
 *
 * A zeroed Tally is empty. To read one, walk `cells` up to `capacity` and skip those whose count is
 * zero. */
#pragma once

#include "engine/event.h"
#include "engine/memory.h"

#include <stdint.h>

typedef struct {
    uint64_t key;
    uint64_t count;
    uint64_t sum;
} TallyCell;

typedef struct {
    TallyCell *cells;
    size_t capacity; /* a power of two */
    size_t used;
} Tally;

/* A key made of three ids. Keys sort by `first`, then `second`, then `third`. */
typedef struct {
    uint32_t first, second, third;
} TallyKey;

static inline uint64_t tally_key(uint32_t first, uint32_t second, uint32_t third)
{
    return ((uint64_t)first << EVENT_ID_BITS | second) << EVENT_ID_BITS | third;
}

static inline TallyKey tally_split_key(uint64_t key)
{
    return (TallyKey){(uint32_t)(key >> 2 * EVENT_ID_BITS),
                      (uint32_t)(key >> EVENT_ID_BITS) & EVENT_NO_ID, (uint32_t)key & EVENT_NO_ID};
}

static inline size_t tally_home(const Tally *tally, uint64_t key)
{
    return (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> (__builtin_clzll(tally->capacity) + 1));
}

/* Returns the key's cell, or NULL if it has none. */
static inline TallyCell *tally_find(const Tally *tally, uint64_t key)
{
    if (tally->capacity == 0)
        return NULL;
    for (size_t slot = tally_home(tally, key);; slot = (slot + 1) & (tally->capacity - 1)) {
        TallyCell *cell = &tally->cells[slot];
        if (cell->count == 0)
            return NULL;
        if (cell->key == key)
            return cell;
    }
}

/* Gives a key that has no cell its first value. */
void tally_insert(Tally *tally, Memory *memory, uint64_t key, uint64_t value);

static inline void tally_add(Tally *tally, Memory *memory, uint64_t key, uint64_t value)
{
    TallyCell *cell = tally_find(tally, key);
    if (cell) {
        cell->count++;
        cell->sum += value;
    } else {
        tally_insert(tally, memory, key, value);
    }
}

void tally_clear(Tally *tally);
