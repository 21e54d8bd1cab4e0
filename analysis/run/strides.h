/* Finds the innermost loops in which every access moves by a fixed stride. */
#pragma once

#include "ir/loops.h"

typedef struct {
    const Loop *loop;
    GPtrArray *marks; /* each iteration makes all of them, in this order */
    /* The strides hold for as long as these loads give what they gave in the iteration before, */
    GPtrArray *loads;
    /* and these 32-bit values, which are extended without their sign, stay below 2^31. */
    GPtrArray *extensions;
} StridedLoop;

/* Returns StridedLoops. The function's local variables must be in registers. */
GArray *strides_find(const Flow *flow);
