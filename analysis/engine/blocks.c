/* Files memory blocks by size and page. */
#include "engine/blocks.h"

#include <stdlib.h>
#include <string.h>

enum { SMALLEST_PAGE_BITS = 12, BITS_PER_LEVEL = 8, LEVEL_KEY_SHIFT = 60 };

static uint32_t page_bits(uint32_t level)
{
    return SMALLEST_PAGE_BITS + level * BITS_PER_LEVEL;
}

static uint32_t level_of(Block block)
{
    uint32_t level = 0;
    while (block_size(block) > UINT64_C(1) << page_bits(level))
        level++;
    return level;
}

static uint64_t last_byte(Block block)
{
    return block.start + block_size(block) - 1;
}

static uint64_t page_key(uint32_t level, uint64_t address)
{
    return (uint64_t)level << LEVEL_KEY_SHIFT | address >> page_bits(level);
}

static BlockPage *find_page(const Blocks *blocks, uint64_t key)
{
    const TallyCell *cell = tally_find(&blocks->page_index, key);
    return cell ? &blocks->pages[cell->sum] : NULL;
}

static BlockPage *need_page(Blocks *blocks, Memory *memory, uint64_t key)
{
    BlockPage *page = find_page(blocks, key);
    if (page)
        return page;
    blocks->pages = memory_make_room(memory, blocks->pages, blocks->page_count,
                                     &blocks->page_capacity, sizeof *page);
    tally_add(&blocks->page_index, memory, key, blocks->page_count);
    page = &blocks->pages[blocks->page_count++];
    *page = (BlockPage){0};
    return page;
}

/* How many of the page's blocks start at or before `address`. */
static size_t count_up_to(const BlockPage *page, uint64_t address)
{
    if (page->spacing != 0) {
        const size_t count =
            address < page->first.start ? 0 : (address - page->first.start) / page->spacing + 1;
        return count < page->count ? count : page->count;
    }
    size_t low = 0;
    for (size_t left = page->count; left > 0;) {
        const size_t half = left / 2;
        low += page->items[low + half].start <= address ? left - half : 0;
        left = half;
    }
    return low;
}

/* The page's last block that overlaps the range, or an empty one. */
static Block find_overlap(const BlockPage *page, uint64_t first, uint64_t last)
{
    const size_t count = page ? count_up_to(page, last) : 0;
    if (count == 0)
        return (Block){0};
    const Block block =
        page->spacing != 0
            ? (Block){page->first.start + (count - 1) * page->spacing, page->first.size_and_object}
            : page->items[count - 1];
    return last_byte(block) >= first ? block : (Block){0};
}

Block blocks_find(const Blocks *blocks, uint64_t address)
{
    for (uint32_t level = 0; level < BLOCKS_LEVELS; level++) {
        if (blocks->filed[level] == 0)
            continue;
        const Block block =
            find_overlap(find_page(blocks, page_key(level, address)), address, address);
        if (block_size(block) > 0)
            return block;
    }
    return (Block){address, EVENT_NO_ID};
}

bool blocks_have_twin(const Blocks *blocks, Block block, uint64_t start)
{
    const Block other =
        find_overlap(find_page(blocks, page_key(level_of(block), start)), start, start);
    return other.start == start && other.size_and_object == block.size_and_object;
}

void blocks_remove(Blocks *blocks, Block block)
{
    const uint32_t level = level_of(block);
    const uint64_t last_key = page_key(level, last_byte(block));
    for (uint64_t key = page_key(level, block.start); key <= last_key; key++) {
        BlockPage *page = find_page(blocks, key);
        const size_t after = count_up_to(page, block.start);
        memmove(&page->items[after - 1], &page->items[after], (page->count - after) * sizeof block);
        page->spacing = after == page->count ? page->spacing : 0;
        page->count--;
    }
    blocks->filed[level]--;
    blocks->removals++;
}

static void evict_from_page(Blocks *blocks, const BlockPage *page, Block block)
{
    for (Block overlap;
         block_size(overlap = find_overlap(page, block.start, last_byte(block))) > 0;)
        blocks_remove(blocks, overlap);
}

static void evict_overlaps(Blocks *blocks, Block block)
{
    for (uint32_t level = 0; level < BLOCKS_LEVELS; level++) {
        if (blocks->filed[level] == 0)
            continue;
        const uint64_t first_key = page_key(level, block.start);
        const uint64_t last_key = page_key(level, last_byte(block));
        if (last_key - first_key > blocks->page_count) {
            for (size_t page = 0; page < blocks->page_count; page++)
                evict_from_page(blocks, &blocks->pages[page], block);
            return;
        }
        for (uint64_t key = first_key; key <= last_key; key++)
            evict_from_page(blocks, find_page(blocks, key), block);
    }
}

static void insert(BlockPage *page, Memory *memory, Block block)
{
    page->items = memory_make_room(memory, page->items, page->count, &page->capacity, sizeof block);
    const size_t place = count_up_to(page, block.start);
    memmove(&page->items[place + 1], &page->items[place], (page->count - place) * sizeof block);
    page->items[place] = block;
    page->first = page->items[0];
    const uint64_t gap = place > 0 ? block.start - page->items[place - 1].start : 0;
    const bool is_next =
        place == page->count && block.size_and_object == page->first.size_and_object;
    page->spacing = is_next && (place == 1 || gap == page->spacing) ? gap : 0;
    page->count++;
}

void blocks_add(Blocks *blocks, Memory *memory, uint64_t start, uint64_t size, uint32_t object)
{
    const Block block = {start, size << EVENT_ID_BITS | object};
    if (size == 0 || last_byte(block) < start)
        return;
    const Block present = blocks_find(blocks, start);
    if (present.start == start && present.size_and_object == block.size_and_object)
        return;
    evict_overlaps(blocks, block);
    const uint32_t level = level_of(block);
    for (uint64_t key = page_key(level, start); key <= page_key(level, last_byte(block)); key++)
        insert(need_page(blocks, memory, key), memory, block);
    blocks->filed[level]++;
}

void blocks_copy(Blocks *copy, Memory *memory, const Blocks *original)
{
    for (size_t page = 0; page < original->page_count; page++) {
        for (size_t i = 0; i < original->pages[page].count; i++) {
            const Block block = original->pages[page].items[i];
            blocks_add(copy, memory, block.start, block_size(block), block_object(block));
        }
    }
}

void blocks_clear(Blocks *blocks)
{
    for (size_t page = 0; page < blocks->page_count; page++)
        free(blocks->pages[page].items);
    free(blocks->pages);
    tally_clear(&blocks->page_index);
}
