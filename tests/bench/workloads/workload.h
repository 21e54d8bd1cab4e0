/* What the workloads share. SCALE multiplies their work, and leaves their data as large as
 * it is. */
#pragma once

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef SCALE
#define SCALE 1
#endif

/* The nth number of a sequence that looks random. */
static inline uint64_t scramble(uint64_t n)
{
    n = (n + 1) * UINT64_C(0x9E3779B97F4A7C15);
    n = (n ^ n >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
    return n ^ n >> 32;
}
