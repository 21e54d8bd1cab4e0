/* The set-associative LRU cache that says whether an access hits. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint32_t *slots; /* count * ways line indices, each set most recent first; 0 is empty */
    uint64_t count;
    uint32_t ways;
} Sets;

static inline uint64_t sets_index(const Sets *sets, uint64_t line_number)
{
    const uint64_t mask = sets->count - 1;
    return (sets->count & mask) == 0 ? line_number & mask : line_number % sets->count;
}

static inline bool sets_hold(const Sets *sets, uint64_t line_number, uint32_t line_index)
{
    const uint32_t *slots = &sets->slots[sets_index(sets, line_number) * sets->ways];
    for (uint32_t way = 0; way < sets->ways; way++)
        if (slots[way] == line_index)
            return true;
    return false;
}

/* Moves a line to the front of its set, and returns whether it was there. */
static inline bool sets_touch(Sets *sets, uint64_t line_number, uint32_t line_index)
{
    const uint32_t ways = sets->ways;
    uint32_t *slots = &sets->slots[sets_index(sets, line_number) * ways];
    uint32_t displaced = line_index;
    for (uint32_t way = 0; way < ways; way++) {
        const uint32_t resident = slots[way];
        slots[way] = displaced;
        if (resident == line_index)
            return true;
        displaced = resident;
    }
    return false;
}
