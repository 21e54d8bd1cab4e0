/* Finds the cell of a case, and deals the cells out. */
#include "engine/cases.h"

static void deal(const Case *cell, Memory *memory, Locality *locality)
{
    const TallyKey key = tally_split_key(cell->pair);
    const Outcome outcome = (Outcome)(cell->traits % OUTCOME_COUNT);
    Counts *counts = &locality->references[key.second];
    if (cell->traits & CASE_IS_DISTANT) {
        tally_add_many(
            &locality->distant->reuses, memory,
            tally_key(key.first, key.second,
                      bins_of_pair(&locality->bins, (uint32_t)(cell->distances / cell->count))),
            cell->count, cell->distances);
        if (cell->traits & CASE_IS_LONG)
            tally_add_many(&locality->distant->carriers, memory, cell->pair, cell->count,
                           cell->count);
    }
    if (outcome == OUTCOME_COLD)
        counts->of[OUTCOME_HIT] += cell->count;
    else if (cell->traits & CASE_IS_FIRST)
        locality_add_hits(locality, memory, key.first, key.second,
                          (DistanceSum){cell->count, cell->distances});
    counts->of[OUTCOME_HIT] -= cell->count;
    counts->of[outcome] += cell->count;
    if (outcome != OUTCOME_HIT)
        tally_add_many(
            &locality->misses, memory,
            tally_key((uint32_t)(cell->traits >> CASE_OBJECT_SHIFT), key.second, outcome),
            cell->count, 0);
    if (outcome == OUTCOME_CONFLICT)
        tally_add_many(&locality->conflicts, memory, cell->pair, cell->count, cell->distances);
    if (!(cell->traits & CASE_IS_LONG))
        return;
    tally_add_many(&locality->carriers, memory, cell->pair, cell->count,
                   outcome == OUTCOME_HIT ? 0 : cell->count);
    if (cell->traits & CASE_IS_CLOSED)
        tally_add_many(&locality->stays, memory, tally_key(key.first, key.second, 0), cell->count,
                       cell->bytes);
}

void cases_flush(Cases *cases, Memory *memory, Locality *locality)
{
    for (Case *cell = cases->cells; cases->used > 0; cell++) {
        if (cell->traits == 0)
            continue;
        deal(cell, memory, locality);
        *cell = (Case){0};
        cases->used--;
    }
}

Case *cases_need(Cases *cases, Memory *memory, Locality *locality, uint64_t pair, uint64_t traits)
{
    if (cases->used == CASES_CELLS / 2)
        cases_flush(cases, memory, locality);
    for (uint32_t place = cases_home(pair, traits);; place = (place + 1) % CASES_CELLS) {
        Case *cell = &cases->cells[place];
        if (cell->traits == 0) {
            *cell = (Case){.pair = pair, .traits = traits};
            cases->used++;
        }
        if (cell->pair == pair && cell->traits == traits)
            return cell;
    }
}
