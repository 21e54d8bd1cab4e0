/* Credits the bytes of stays to the layouts of their structs. Stays that are alike, as most are,
 * are first only counted. A zeroed Credits is empty. */
#pragma once

#include "engine/stays.h"

enum { CREDITS_BITS = 9 };

typedef struct {
    Stay stay;
    uint64_t mask, count;
} Credit;

typedef struct {
    Credit items[1 << CREDITS_BITS];
} Credits;

/* Credits that many stays at once. They must have a layout. */
void credit_stays(Layouts *layouts, const Stay *stay, const uint64_t *mask, uint64_t count);

/* Credits one, by the next credits_flush at the latest. */
void credits_add(Credits *credits, Layouts *layouts, const Stay *stay, const uint64_t *mask,
                 uint32_t words);
void credits_flush(Credits *credits, Layouts *layouts);
