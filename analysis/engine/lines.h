/* What one cache remembers about each memory line that was ever touched.
 *
 * Lines are stored in the order of their first touch and found through a chained hash table, which
 * costs 28 to 32 bytes a line once there are millions, however the addresses are spread. A line's
 * index never changes; index 0 is no line. */
#pragma once

#include "engine/memory.h"

#include <stdint.h>

typedef struct {
    uint64_t number;    /* address / line size */
    uint32_t stamp;     /* of its last access: see recency.h */
    uint32_t reference; /* that made its last access */
    uint32_t stay;      /* its latest: see stays.h */
    uint32_t next;      /* in its hash chain */
} Line;

typedef struct {
    Line *items; /* 1 to count */
    size_t capacity;
    uint32_t count;
    uint32_t bucket_bits;
    uint32_t *buckets;
} Lines;

void lines_init(Lines *lines, Memory *memory);
void lines_clear(Lines *lines);

/* Neighbouring lines get neighbouring buckets, so a sweep over an array is a sweep over the table
 * and has no collisions. Only the bits above the table's size are scrambled. */
static inline size_t lines_bucket(const Lines *lines, uint64_t number)
{
    uint64_t offset = (number >> lines->bucket_bits) * UINT64_C(0x9E3779B97F4A7C15);
    offset ^= offset >> 29;
    return (size_t)((number + (offset >> 16)) & ((UINT64_C(1) << lines->bucket_bits) - 1));
}

static inline uint32_t lines_find(const Lines *lines, uint64_t number)
{
    uint32_t index = lines->buckets[lines_bucket(lines, number)];
    while (index != 0 && lines->items[index].number != number)
        index = lines->items[index].next;
    return index;
}

/* Adds a line that is not there yet, and returns its index. */
uint32_t lines_add(Lines *lines, Memory *memory, uint64_t number);
