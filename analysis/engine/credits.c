/* Folds the bytes of stays onto the bytes of structs. */
#include "engine/credits.h"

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
                         const uint64_t *mask, uint64_t count)
{
    coverage_add(&layout->fetched, offset, end - first, count);
    uint32_t start = find_byte(mask, first, end, true);
    while (start < end) {
        const uint32_t stop = find_byte(mask, start, end, false);
        coverage_add(&layout->used, offset + start - first, stop - start, count);
        start = find_byte(mask, stop, end, true);
    }
}

void credit_stays(Layouts *layouts, const Stay *stay, const uint64_t *mask, uint64_t count)
{
    Layout *layout = &layouts->items[stay->layout];
    const uint32_t size = layout->fetched.size;
    if (stay->spacing == size) {
        credit_bytes(layout, stay->first, stay->end, stay->offset, mask, count);
        return;
    }
    for (uint32_t byte = stay->first, offset = stay->offset; byte < stay->end;
         byte += stay->spacing - offset, offset = 0)
        if (offset < size)
            credit_bytes(layout, byte,
                         byte + size - offset < stay->end ? byte + size - offset : stay->end,
                         offset, mask, count);
}

static void pay(Credit *credit, Layouts *layouts)
{
    if (credit->count > 0)
        credit_stays(layouts, &credit->stay, &credit->mask, credit->count);
    credit->count = 0;
}

static uint64_t place_of(const Stay *stay)
{
    return (uint64_t)stay->first << 48 | (uint64_t)stay->end << 32 | (uint64_t)stay->spacing << 16 |
           stay->offset;
}

void credits_add(Credits *credits, Layouts *layouts, const Stay *stay, const uint64_t *mask,
                 uint32_t words)
{
    if (words > 1) {
        credit_stays(layouts, stay, mask, 1);
        return;
    }
    Credit *credit =
        &credits->items[((*mask ^ *mask >> 29) * GOLDEN_RATIO + place_of(stay) + stay->layout) *
                            GOLDEN_RATIO >>
                        (64 - CREDITS_BITS)];
    if (credit->mask != *mask || credit->stay.layout != stay->layout ||
        place_of(&credit->stay) != place_of(stay)) {
        pay(credit, layouts);
        credit->stay = *stay;
        credit->mask = *mask;
    }
    credit->count++;
}

void credits_flush(Credits *credits, Layouts *layouts)
{
    for (uint32_t i = 0; i < 1U << CREDITS_BITS; i++)
        pay(&credits->items[i], layouts);
}
