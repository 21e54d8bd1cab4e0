/* What one cache remembers about each memory line that was ever touched.
 *
 * Lines are stored in the order of their first touch and found through a chained hash table, which
 * costs 36 to 40 bytes a line once there are millions, however the addresses are spread. Index 0 is
 * no line. */
#pragma once

#include "engine/event.h"
#include "engine/memory.h"

enum { LINE_TIME_BITS = 64 - EVENT_ID_BITS };

typedef struct {
    uint64_t number;      /* address / line size */
    uint64_t last_access; /* its reference, and above that the low bits of its time */
    uint32_t stamp;       /* see recency.h; 0 if the line is not in use */
    uint32_t stay;        /* its latest: see stays.h */
    uint32_t next;        /* in its hash chain, or among the unused */
    uint32_t entry;       /* the byte at which its latest stay began */
} Line;

typedef struct {
    Pages pages; /* holds the items */
    Line *items; /* 1 to `end`, exclusive */
    uint32_t end;
    uint32_t count; /* in use */
    uint32_t first_unused;
    uint32_t bucket_bits;
    Pages bucket_pages;
    uint32_t *buckets;
} Lines;

void lines_clear(Lines *lines);

/* Makes room for that many more. The Lines may be zeroed. */
void lines_reserve(Lines *lines, Memory *memory, uint32_t more);

/* Drops all lines, and keeps their room. */
void lines_empty(Lines *lines);

/* Drops the lines whose stamp has been set to 0. */
void lines_drop_unstamped(Lines *lines);

/* Neighbouring lines get neighbouring buckets, so a sweep over an array is a sweep over the table
 * and has no collisions. Only the bits above the table's size are scrambled. */
static inline uint32_t *lines_bucket(const Lines *lines, uint64_t number)
{
    uint64_t offset = (number >> lines->bucket_bits) * GOLDEN_RATIO;
    offset ^= offset >> 29;
    return &lines->buckets[(number + (offset >> 16)) & ((UINT64_C(1) << lines->bucket_bits) - 1)];
}

/* Returns the line's index. A new one has no stamp; there must be room for it. */
static inline uint32_t lines_need(Lines *lines, uint64_t number)
{
    uint32_t *bucket = lines_bucket(lines, number);
    uint32_t index = *bucket;
    while (index != 0 && lines->items[index].number != number)
        index = lines->items[index].next;
    if (index != 0)
        return index;
    index = lines->first_unused != 0 ? lines->first_unused : lines->end++;
    if (index == lines->first_unused)
        lines->first_unused = lines->items[index].next;
    lines->items[index] = (Line){.number = number, .next = *bucket};
    lines->count++;
    return *bucket = index;
}

static inline uint64_t line_access(uint32_t reference, uint64_t time)
{
    return time << EVENT_ID_BITS | reference;
}

static inline uint32_t line_access_reference(uint64_t access)
{
    return (uint32_t)access & EVENT_NO_ID;
}

/* Right as long as it was fewer than 2^43 accesses before `now`. */
static inline uint64_t line_access_time(uint64_t access, uint64_t now)
{
    return now - ((now - (access >> EVENT_ID_BITS)) & ((UINT64_C(1) << LINE_TIME_BITS) - 1));
}
