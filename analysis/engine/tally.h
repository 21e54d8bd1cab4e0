/* A hash table of counters: for each key, how often it was seen and the sum of its values.
 *
 * A zeroed Tally is empty. A cell whose count is zero is unused. */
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

#define FOR_EACH_CELL(cell, tally)                                                                 \
    for (const TallyCell *cell = (tally)->cells;                                                   \
         cell && cell < (tally)->cells + (tally)->capacity; cell++)                                \
        if (cell->count > 0)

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
    return (size_t)(key * GOLDEN_RATIO >> (__builtin_clzll(tally->capacity) + 1));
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

/* Adds the cell of a key that has none. */
void tally_insert(Tally *tally, Memory *memory, TallyCell cell);

/* The count must not be 0. */
static inline void tally_add_many(Tally *tally, Memory *memory, uint64_t key, uint64_t count,
                                  uint64_t sum)
{
    TallyCell *cell = tally_find(tally, key);
    if (cell) {
        cell->count += count;
        cell->sum += sum;
    } else {
        tally_insert(tally, memory, (TallyCell){key, count, sum});
    }
}

static inline void tally_add(Tally *tally, Memory *memory, uint64_t key, uint64_t value)
{
    tally_add_many(tally, memory, key, 1, value);
}

void tally_clear(Tally *tally);
