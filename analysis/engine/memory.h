/* Allocation for the engine's tables, which may outgrow the machine.
 *
 * Running out of memory is an error to report, not a crash, yet the hot loop cannot afford to test
 * a result after each step. So a failed allocation jumps to the guard that the engine's entry
 * points set. Every table stays safe to free when that happens. */
#pragma once

#include <setjmp.h>
#include <stddef.h>

typedef struct {
    jmp_buf exhausted;
} Memory;

_Noreturn void memory_give_up(Memory *memory);

/* Returns `count` zeroed items, to be released with free. */
void *memory_zeroed(Memory *memory, size_t count, size_t item_size);

/* As realloc. New items are not initialized. */
void *memory_resize(Memory *memory, void *items, size_t count, size_t item_size);

/* Returns `items` with room for one more than `count`, raising `capacity` if need be. */
void *memory_make_room(Memory *memory, void *items, size_t count, size_t *capacity,
                       size_t item_size);

/* Zeroed pages for a table that may grow large, huge ones where the system gives them. A zeroed
 * Pages is empty. */
typedef struct {
    void *bytes;
    size_t size;
} Pages;

/* Returns their bytes, of which there are now at least `size`. They may have moved. */
void *pages_reserve(Pages *pages, Memory *memory, size_t size);
/* The same, but with NULL if memory runs out. */
void *pages_try(Pages *pages, size_t size);
void pages_clear(Pages *pages);
