/* Grows the table of lines. */
#include "engine/lines.h"

#include "engine/geometry.h"

#include <stdlib.h>

/* A small table is kept sparse, since a chain costs more time than its buckets cost memory. */
enum { FIRST_BUCKET_BITS = 12, SMALL_TABLE_BITS = 22, SPARSENESS_BITS = 3 };

static void link_line(Lines *lines, uint32_t index)
{
    uint32_t *bucket = &lines->buckets[lines_bucket(lines, lines->items[index].number)];
    lines->items[index].next = *bucket;
    *bucket = index;
}

/* The old buckets go first, so that the two tables never count towards the peak together. */
static void rehash(Lines *lines, Memory *memory, uint32_t bucket_bits)
{
    free(lines->buckets);
    lines->buckets = NULL;
    lines->buckets = memory_zeroed(memory, (size_t)1 << bucket_bits, sizeof *lines->buckets);
    lines->bucket_bits = bucket_bits;
    for (uint32_t index = 1; index <= lines->count; index++)
        link_line(lines, index);
}

void lines_init(Lines *lines, Memory *memory)
{
    *lines = (Lines){0};
    rehash(lines, memory, FIRST_BUCKET_BITS);
}

void lines_clear(Lines *lines)
{
    free(lines->items);
    free(lines->buckets);
}

uint32_t lines_add(Lines *lines, Memory *memory, uint64_t number)
{
    if (lines->count == GEOMETRY_MAX_LINES)
        memory_give_up(memory);
    const uint32_t spare_bits = lines->bucket_bits < SMALL_TABLE_BITS ? SPARSENESS_BITS : 0;
    if (lines->count >> (lines->bucket_bits - spare_bits) != 0)
        rehash(lines, memory, lines->bucket_bits + 1);
    const uint32_t index = lines->count + 1;
    lines->items = memory_make_room(memory, lines->items, index, &lines->capacity, sizeof(Line));
    lines->items[index] = (Line){.number = number};
    lines->count = index;
    link_line(lines, index);
    return index;
}
