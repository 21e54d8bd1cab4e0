/* Composes each reference's backward and forward distance, by the rules for cache hints in section
 * 5.2 of Beyls's thesis. */
#include "report/composer.h"

/* A source hint that is too near is costly, and so is a target hint that is too far. */
#define FOUND_PART 0.9
#define KEPT_PART 0.1

/* Takes cells with the keys `reference, bin, 0`, and returns the mean distance of the bin in which
 * the reuses reach that part of the accesses. */
static uint64_t find_distance(const Composer *composer, const Tally *reuses, uint32_t id,
                              double part)
{
    const Locality *locality = composer->locality;
    const double wanted = part * (double)counts_accesses(&locality->references[id]);
    double passed = 0;
    for (uint32_t bin = 0; bin < bins_coarse(BINS_BEYOND); bin++) {
        const TallyCell *cell = tally_find(reuses, tally_key(id, bin, 0));
        if (cell && (passed += (double)cell->count) >= wanted)
            return composer_bin(composer->report, bins_coarse_range(&locality->bins, bin),
                                (DistanceSum){cell->count, cell->sum})
                .mean;
    }
    return REPORT_ENDLESS;
}

/* By --max-distance, so that the level which would hold the data is not known. */
static bool is_cut_off(const Tally *reuses, uint32_t id, uint64_t distance)
{
    return distance == REPORT_ENDLESS &&
           tally_find(reuses, tally_key(id, bins_coarse(BINS_BEYOND), 0)) != NULL;
}

static void fill_in(Composer *composer, Memory *memory, Tally *backward, Tally *forward)
{
    const Locality *locality = composer->locality;
    FOR_EACH_CELL (cell, &locality->reuses) {
        const TallyKey key = tally_split_key(cell->key);
        tally_add_many(forward, memory, tally_key(key.first, key.third, 0), cell->count, cell->sum);
        tally_add_many(backward, memory, tally_key(key.second, key.third, 0), cell->count,
                       cell->sum);
    }
    for (uint32_t id = 0; id < locality->reference_count; id++) {
        const Reach reach = {true, find_distance(composer, backward, id, FOUND_PART),
                             find_distance(composer, forward, id, KEPT_PART)};
        if (counts_accesses(&locality->references[id]) > 0 &&
            !is_cut_off(backward, id, reach.backward) && !is_cut_off(forward, id, reach.forward))
            composer->report->references[composer->references[id]].reach = reach;
    }
}

void compose_reach(Composer *composer)
{
    Memory memory;
    Tally backward = {0};
    Tally forward = {0};
    if (setjmp(memory.exhausted) != 0)
        g_error("out of memory while composing the report");
    fill_in(composer, &memory, &backward, &forward);
    tally_clear(&backward);
    tally_clear(&forward);
}
