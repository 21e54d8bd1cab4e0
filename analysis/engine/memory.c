/* Allocates for the engine, and escapes when that fails. */
#include "engine/memory.h"

#include <stdlib.h>

void memory_give_up(Memory *memory)
{
    longjmp(memory->exhausted, 1);
}

void *memory_zeroed(Memory *memory, size_t count, size_t item_size)
{
    void *items = calloc(count > 0 ? count : 1, item_size);
    if (!items)
        memory_give_up(memory);
    return items;
}

void *memory_resize(Memory *memory, void *items, size_t count, size_t item_size)
{
    void *resized = reallocarray(items, count > 0 ? count : 1, item_size);
    if (!resized)
        memory_give_up(memory);
    return resized;
}

void *memory_make_room(Memory *memory, void *items, size_t count, size_t *capacity,
                       size_t item_size)
{
    if (count < *capacity)
        return items;
    const size_t larger = count + count / 4 + 4;
    items = memory_resize(memory, items, larger, item_size);
    *capacity = larger;
    return items;
}
