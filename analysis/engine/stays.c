/* Closes stays, and credits their bytes to their pairs. */
#include "engine/stays.h"

#include "engine/credits.h"

#include <stdlib.h>
#include <string.h>

void stays_init(Stays *stays, uint32_t line_size)
{
    *stays = (Stays){.words = (line_size + 63) / 64};
}

void stays_clear(Stays *stays)
{
    free(stays->items);
    free(stays->masks);
}

uint32_t stays_begin(Stays *stays, Memory *memory, Stay stay, const uint64_t *mask)
{
    const size_t mask_size = stays->words * sizeof *stays->masks;
    if (stays->count == stays->capacity) {
        const uint32_t larger = stays->capacity + stays->capacity / 2 + 64;
        stays->items = memory_resize(memory, stays->items, larger, sizeof *stays->items);
        stays->masks = memory_resize(memory, stays->masks, larger, mask_size);
        stays->capacity = larger;
    }
    stays->items[stays->count] = stay;
    memcpy(&stays->masks[(size_t)stays->count * stays->words], mask, mask_size);
    return stays->count++;
}

static void close_stay(const Stays *stays, Memory *memory, uint32_t slot, Locality *locality)
{
    const Stay *stay = &stays->items[slot];
    const uint64_t *mask = &stays->masks[(size_t)slot * stays->words];
    if (stay->pair != STAY_NO_PAIR)
        tally_add(&locality->stays, memory, stay->pair, mask_count(mask, stays->words));
    if (stay->layout != STAY_NO_LAYOUT)
        credit_stays(&locality->layouts, stay, mask, 1);
}

void stays_tally(const Stays *stays, Memory *memory, Tally *tally)
{
    for (uint32_t slot = 0; slot < stays->count; slot++)
        if (stays->items[slot].pair != STAY_NO_PAIR)
            tally_add(tally, memory, stays->items[slot].pair,
                      mask_count(&stays->masks[(size_t)slot * stays->words], stays->words));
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
    stays->count = stays->survivors = kept;
}
