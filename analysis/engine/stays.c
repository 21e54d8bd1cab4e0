/* Closes stays, and credits their bytes to pairs and struct layouts. */
#include "engine/stays.h"

#include <stdlib.h>
#include <string.h>

enum { SMALLEST_POOL = 1024 };

void stays_init(Stays *stays, uint32_t line_size)
{
    *stays = (Stays){.words = (line_size + 63) / 64};
}

void stays_clear(Stays *stays)
{
    free(stays->items);
    free(stays->masks);
}

/* The first byte from `byte` on whose bit is `touched`, or `end`. */
static uint32_t find_byte(const uint64_t *mask, uint32_t byte, uint32_t end, bool touched)
{
    while (byte < end) {
        const uint64_t rest = (touched ? mask[byte / 64] : ~mask[byte / 64]) >> byte % 64;
        if (rest != 0) {
            byte += (uint32_t)__builtin_ctzll(rest);
            break;
        }
        byte += 64 - byte % 64;
    }
    return byte < end ? byte : end;
}

/* For bytes that all belong to structs. */
static void credit_bytes(Layout *layout, uint32_t first, uint32_t end, uint32_t offset,
                         const uint64_t *mask)
{
    coverage_add(&layout->fetched, offset, end - first);
    uint32_t start = find_byte(mask, first, end, true);
    while (start < end) {
        const uint32_t stop = find_byte(mask, start, end, false);
        coverage_add(&layout->used, offset + start - first, stop - start);
        start = find_byte(mask, stop, end, true);
    }
}

static void credit_layout(Layout *layout, const Stay *stay, const uint64_t *mask)
{
    const uint32_t size = layout->fetched.size;
    if (stay->spacing == size) {
        credit_bytes(layout, stay->first, stay->end, stay->offset, mask);
        return;
    }
    for (uint32_t byte = stay->first, offset = stay->offset; byte < stay->end;
         byte += stay->spacing - offset, offset = 0)
        if (offset < size)
            credit_bytes(layout, byte,
                         byte + size - offset < stay->end ? byte + size - offset : stay->end,
                         offset, mask);
}

static void close_stay(const Stays *stays, Memory *memory, uint32_t slot, Locality *locality)
{
    const Stay *stay = &stays->items[slot];
    const uint64_t *mask = &stays->masks[(size_t)slot * stays->words];
    if (stay->pair != STAY_NO_PAIR) {
        uint64_t touched = 0;
        for (uint32_t word = 0; word < stays->words; word++)
            touched += (uint64_t)__builtin_popcountll(mask[word]);
        tally_add(&locality->stays, memory, stay->pair, touched);
    }
    if (stay->layout != STAY_NO_LAYOUT)
        credit_layout(&locality->layouts.items[stay->layout], stay, mask);
}

void stays_sweep(Stays *stays, Memory *memory, Lines *lines, uint32_t horizon, Locality *locality)
{
    const size_t words = stays->words;
    const size_t mask_size = words * sizeof *stays->masks;
    uint32_t kept = 0;
    for (uint32_t slot = 0; slot < stays->count; slot++) {
        Line *line = &lines->items[stays->items[slot].line];
        if (line->stay != slot || line->stamp <= horizon) {
            close_stay(stays, memory, slot, locality);
            continue;
        }
        stays->items[kept] = stays->items[slot];
        memmove(&stays->masks[kept * words], &stays->masks[slot * words], mask_size);
        line->stay = kept++;
    }
    stays->count = kept;

    const uint32_t wanted = kept + kept / 2 + SMALLEST_POOL;
    if (stays->capacity < wanted) {
        stays->items = memory_resize(memory, stays->items, wanted, sizeof *stays->items);
        stays->masks = memory_resize(memory, stays->masks, wanted, mask_size);
        stays->capacity = wanted;
    }
    memset(&stays->masks[kept * words], 0, (stays->capacity - kept) * mask_size);
}
