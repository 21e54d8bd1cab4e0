/* Counts the long reuses by pair, carrier and exact distance. A zeroed Census is empty. */
#pragma once

#include "engine/tally.h"

typedef struct {
    Tally classes;   /* use, reuse, carrier -> 1, and the number of that class */
    Tally distances; /* such a number, and in the lower 32 bits a distance -> reuses */
} Census;

static inline void census_add(Census *census, Memory *memory, uint64_t class, uint32_t distance)
{
    const TallyCell *known = tally_find(&census->classes, class);
    const uint64_t number = known ? known->sum : census->classes.used;
    if (!known)
        tally_add(&census->classes, memory, class, number);
    tally_add(&census->distances, memory, number << 32 | distance, 0);
}
