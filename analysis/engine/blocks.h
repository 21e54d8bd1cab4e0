/* One process's memory blocks: which data object owns an address.
 *
 * A block replaces all that it overlaps, so stack variables need no release. Blocks are filed by
 * size under pages of 4 KiB, 1 MiB, 256 MiB and so on; each lies in at most two pages of its level,
 * and a page holds a short sorted list. A zeroed Blocks is empty. */
#pragma once

#include "engine/tally.h"

#include <stdbool.h>

enum { BLOCKS_LEVELS = 5 };

typedef struct {
    uint64_t start;
    uint64_t size_and_object;
} Block;

typedef struct {
    Block *items;
    size_t count;
    size_t capacity;
    /* If all its blocks are alike and lie this far apart, as malloc's often do; else 0. */
    uint64_t spacing;
    Block first;
} BlockPage;

typedef struct {
    Tally page_index; /* level and page number -> position in `pages` */
    BlockPage *pages;
    size_t page_count;
    size_t page_capacity;
    size_t filed[BLOCKS_LEVELS];
    uint64_t removals; /* a block that was found is still there while this has not changed */
} Blocks;

enum { MALLOC_HEADER = 8, MALLOC_ALIGNMENT = 16, MALLOC_SMALLEST = 32 };

/* How far apart glibc's malloc puts blocks of a size. */
static inline uint64_t block_spacing(uint64_t size)
{
    return size + MALLOC_HEADER <= MALLOC_SMALLEST ? MALLOC_SMALLEST
                                                   : (size + MALLOC_HEADER + MALLOC_ALIGNMENT - 1) /
                                                         MALLOC_ALIGNMENT * MALLOC_ALIGNMENT;
}

static inline uint64_t block_size(Block block)
{
    return block.size_and_object >> EVENT_ID_BITS;
}

static inline uint32_t block_object(Block block)
{
    return (uint32_t)block.size_and_object & EVENT_NO_ID;
}

void blocks_add(Blocks *blocks, Memory *memory, uint64_t start, uint64_t size, uint32_t object);

/* Returns the block that holds `address`, or an empty one whose object is EVENT_NO_ID. */
Block blocks_find(const Blocks *blocks, uint64_t address);

/* Whether a block with the same size and object as a known one starts at that address. */
bool blocks_have_twin(const Blocks *blocks, Block block, uint64_t start);

/* Removes a block that blocks_find returned. */
void blocks_remove(Blocks *blocks, Block block);

void blocks_copy(Blocks *copy, Memory *memory, const Blocks *original);
void blocks_clear(Blocks *blocks);
