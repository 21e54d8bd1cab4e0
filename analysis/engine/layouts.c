/* Folds ranges of fetched and used bytes onto the bytes of a struct. */
#include "engine/layouts.h"

#include <stdlib.h>

void coverage_add(Coverage *coverage, uint32_t offset, uint32_t length, uint64_t count)
{
    const uint32_t start = offset % coverage->size;
    const uint32_t end = start + length;
    coverage->edges[start] += count;
    coverage->edges[0] += end / coverage->size * count;
    coverage->edges[end % coverage->size] -= count;
}

uint64_t coverage_sum(const Coverage *coverage, uint32_t offset, uint32_t length)
{
    uint64_t count = 0;
    uint64_t sum = 0;
    for (uint32_t byte = 0; byte < offset + length && byte < coverage->size; byte++) {
        count += coverage->edges[byte];
        sum += byte >= offset ? count : 0;
    }
    return sum;
}

uint32_t layouts_need(Layouts *layouts, Memory *memory, uint32_t object, uint32_t record,
                      uint32_t record_size)
{
    const uint64_t key = tally_key(object, record, 0);
    const TallyCell *cell = tally_find(&layouts->index, key);
    if (cell)
        return (uint32_t)cell->sum;
    layouts->items = memory_make_room(memory, layouts->items, layouts->count, &layouts->capacity,
                                      sizeof(Layout));
    const uint32_t position = (uint32_t)layouts->count++;
    Layout *layout = &layouts->items[position];
    *layout = (Layout){object, record, {NULL, record_size}, {NULL, record_size}};
    layout->fetched.edges = memory_zeroed(memory, record_size, sizeof(uint64_t));
    layout->used.edges = memory_zeroed(memory, record_size, sizeof(uint64_t));
    tally_add(&layouts->index, memory, key, position);
    return position;
}

void layouts_add_scaled(Layouts *layouts, Memory *memory, const Layout *layout, uint64_t factor)
{
    const uint32_t position =
        layouts_need(layouts, memory, layout->object, layout->record, layout->fetched.size);
    const Layout *scaled = &layouts->items[position];
    for (uint32_t byte = 0; byte < layout->fetched.size; byte++) {
        scaled->fetched.edges[byte] = layout->fetched.edges[byte] * factor;
        scaled->used.edges[byte] = layout->used.edges[byte] * factor;
    }
}

void layouts_clear(Layouts *layouts)
{
    for (size_t i = 0; i < layouts->count; i++) {
        free(layouts->items[i].fetched.edges);
        free(layouts->items[i].used.edges);
    }
    free(layouts->items);
    tally_clear(&layouts->index);
}
