/* For each struct type in each data object, how often each of the struct's bytes was fetched, and
 * how often it was used before it left the cache. A zeroed Layouts is empty. */
#pragma once

#include "engine/tally.h"

/* Counts over the bytes of a struct. A range is added in constant time, as its two edges. */
typedef struct {
    uint64_t *edges; /* how much each byte's count exceeds that of the byte before */
    uint32_t size;
} Coverage;

typedef struct {
    uint32_t object;
    uint32_t record;
    Coverage fetched;
    Coverage used;
} Layout;

typedef struct {
    Tally index; /* object and record -> position in `items` */
    Layout *items;
    size_t count;
    size_t capacity;
} Layouts;

/* Counts `length` bytes from `offset` on, in an array of the struct, that many times. */
void coverage_add(Coverage *coverage, uint32_t offset, uint32_t length, uint64_t count);

/* The sum of the counts of the struct's bytes from `offset` to `offset + length`. */
uint64_t coverage_sum(const Coverage *coverage, uint32_t offset, uint32_t length);

/* Returns the position of that layout in `items`, adding it if it is new. */
uint32_t layouts_need(Layouts *layouts, Memory *memory, uint32_t object, uint32_t record,
                      uint32_t record_size);
/* Adds a copy of another's layout, with all its counts multiplied. */
void layouts_add_scaled(Layouts *layouts, Memory *memory, const Layout *layout, uint64_t factor);
void layouts_clear(Layouts *layouts);
