/* Lays a struct and its neighbours over a line. */
#include "engine/records.h"

/* A small block that merely starts with the struct is more likely one with a header. */
static bool is_array_of(Block block, uint64_t record, uint64_t record_size)
{
    enum { FEWEST_RECORDS = 8 };
    const uint64_t offset = record - block.start;
    return offset < block_size(block) &&
           (offset > 0 || block_size(block) >= FEWEST_RECORDS * record_size) &&
           offset % record_size == 0 && block_size(block) % record_size == 0;
}

bool records_place(const Blocks *blocks, uint64_t line_size, const RecordAccess *access, Stay *stay)
{
    const Block block = access->block;
    const uint64_t size = access->size;
    const uint64_t line = access->address & ~(line_size - 1);
    uint64_t first = access->start;
    uint64_t end = first + size;
    uint64_t spacing = size;
    if (is_array_of(block, first, size)) {
        first = block.start;
        end = first + block_size(block);
    } else if (block.start == first && block_size(block) == size) {
        spacing = block_spacing(size);
        while (first - spacing + size > line && blocks_have_twin(blocks, block, first - spacing))
            first -= spacing;
        while (end - size + spacing < line + line_size &&
               blocks_have_twin(blocks, block, end - size + spacing))
            end += spacing;
    }
    if (access->address < first || access->address >= end)
        return false;
    stay->first = (uint16_t)(first > line ? first - line : 0);
    stay->end = (uint16_t)(end - line < line_size ? end - line : line_size);
    stay->spacing = (uint16_t)spacing;
    stay->offset = (uint16_t)((line + stay->first - first) % spacing);
    return true;
}
