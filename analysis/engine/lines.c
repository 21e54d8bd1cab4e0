/* Grows and thins the table of lines. */
#include "engine/lines.h"

#include "engine/geometry.h"

#include <string.h>

/* A small table is kept sparse, since a chain costs more time than its buckets cost memory. A
 * large one may have a quarter more lines than buckets. */
enum { FIRST_BUCKET_BITS = 10, SMALL_TABLE_BITS = 22, SPARSENESS_BITS = 2 };

/* The buckets must be empty. */
static void link_all(Lines *lines)
{
    enum { AHEAD = 16 };
    lines->count = lines->first_unused = 0;
    for (uint32_t index = 1; index < lines->end; index++) {
        Line *line = &lines->items[index];
        if (index + AHEAD < lines->end)
            __builtin_prefetch(lines_bucket(lines, line[AHEAD].number));
        uint32_t *first =
            line->stamp != 0 ? lines_bucket(lines, line->number) : &lines->first_unused;
        line->next = *first;
        *first = index;
        lines->count += line->stamp != 0;
    }
}

void lines_clear(Lines *lines)
{
    pages_clear(&lines->pages);
    pages_clear(&lines->bucket_pages);
    *lines = (Lines){0};
}

void lines_reserve(Lines *lines, Memory *memory, uint32_t more)
{
    const uint32_t most = lines->count + more;
    if (most > GEOMETRY_MAX_LINES)
        memory_give_up(memory);
    lines->end += lines->end == 0;
    lines->items = pages_reserve(&lines->pages, memory, ((size_t)most + 1) * sizeof(Line));
    uint32_t bits = lines->bucket_bits > 0 ? lines->bucket_bits : FIRST_BUCKET_BITS;
    while (most > (bits < SMALL_TABLE_BITS ? 1U << bits >> SPARSENESS_BITS
                                           : (1U << bits) + (1U << bits) / 4))
        bits++;
    if (bits == lines->bucket_bits)
        return;
    /* The old buckets go first, so that the two tables never count towards the peak together. */
    pages_clear(&lines->bucket_pages);
    lines->buckets = pages_reserve(&lines->bucket_pages, memory, sizeof(uint32_t) << bits);
    lines->bucket_bits = bits;
    link_all(lines);
}

void lines_empty(Lines *lines)
{
    for (uint32_t index = 1; index < lines->end; index++)
        *lines_bucket(lines, lines->items[index].number) = 0;
    lines->end = lines->count = lines->first_unused = 0;
}

void lines_drop_unstamped(Lines *lines)
{
    memset(lines->buckets, 0, sizeof(uint32_t) << lines->bucket_bits);
    link_all(lines);
}
