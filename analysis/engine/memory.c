/* Allocates for the engine, and escapes when that fails. */
#include "engine/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { SMALL_STEP = 1 << 16, HUGE_PAGE = 1 << 21 };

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

void *pages_try(Pages *pages, size_t size)
{
    if (size <= pages->size)
        return pages->bytes;
    const size_t step = size >= HUGE_PAGE ? HUGE_PAGE : SMALL_STEP;
    const size_t larger = (size + pages->size / 2 + step - 1) / step * step;
    void *bytes = pages->bytes ? mremap(pages->bytes, pages->size, larger, MREMAP_MAYMOVE)
                               : mmap(NULL, larger, PROT_READ | PROT_WRITE,
                                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (bytes == MAP_FAILED)
        return NULL;
    if (step == HUGE_PAGE)
        madvise(bytes, larger, MADV_HUGEPAGE);
    *pages = (Pages){bytes, larger};
    return bytes;
}

void *pages_reserve(Pages *pages, Memory *memory, size_t size)
{
    void *bytes = pages_try(pages, size);
    if (!bytes)
        memory_give_up(memory);
    return bytes;
}

void pages_clear(Pages *pages)
{
    if (pages->bytes)
        munmap(pages->bytes, pages->size);
    *pages = (Pages){0};
}
